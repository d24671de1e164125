//! An X server as one connection sees it, and what it offers.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use x11rb::protocol::shm;
use x11rb::protocol::xproto::{
    GetGeometryReply, GetGeometryRequest, GetWindowAttributesRequest, ImageOrder, QueryExtensionReply,
    QueryExtensionRequest, Screen, Setup, VisualClass,
};
use x11rb_protocol::x11_utils::ReplyRequest;

use super::link::{Link, Parcel, Progress, Request};
use crate::raster::Ticket;
use crate::winsys::pixels::PixelLayout;

pub struct Server {
    pub(super) link: Arc<dyn Link>,
    pub(super) setup: Setup,
    /// Those of each screen.
    visuals: Vec<Vec<Visual>>,
    /// The same for all connections to it that are named alike.
    pub name: String,
    pub default_screen: usize,
    unsent: Mutex<Vec<Request>>,
    shared_memory_opcode: OnceLock<Option<u8>>,
    glx_codes: OnceLock<Option<ExtensionCodes>>,
    pub(super) stamp_atom: OnceLock<Option<u32>>,
}

/// The numbers that a server has given to an extension.
#[derive(Clone, Copy)]
pub struct ExtensionCodes {
    pub opcode: u8,
    pub first_event: u8,
    pub first_error: u8,
}

/// A visual that we can draw on.
#[derive(Clone, Copy, PartialEq)]
pub struct Visual {
    pub id: u32,
    pub depth: u8,
    pub(super) layout: PixelLayout,
}

/// Unlike `get_or_init`, it keeps no thread waiting, which may be one that has locked the display.
pub(super) fn remember<T: Copy>(answer: &OnceLock<T>, ask: impl FnOnce() -> T) -> T {
    let value = answer.get().copied().unwrap_or_else(ask);
    *answer.get_or_init(|| value)
}

fn true_color_visuals(setup: &Setup, screen: &Screen) -> Vec<Visual> {
    let mut visuals = Vec::new();
    for (depth, format) in
        screen.allowed_depths.iter().flat_map(|depth| setup.pixmap_formats.iter().map(move |f| (depth, f)))
    {
        if depth.depth == format.depth && matches!(format.bits_per_pixel, 16 | 24 | 32) {
            visuals.extend(depth.visuals.iter().filter(|visual| visual.class == VisualClass::TRUE_COLOR).map(
                |visual| {
                    let masks = [visual.red_mask, visual.green_mask, visual.blue_mask];
                    let big_endian = setup.image_byte_order == ImageOrder::MSB_FIRST;
                    let layout =
                        PixelLayout::new(masks, format.depth, format.bits_per_pixel, format.scanline_pad, big_endian);
                    Visual { id: visual.visual_id, depth: depth.depth, layout }
                },
            ));
        }
    }
    visuals.sort_by_key(|visual| (visual.id != screen.root_visual, visual.depth != screen.root_depth));
    visuals
}

impl Server {
    pub(super) fn new(link: Arc<dyn Link>, setup: Setup, display_name: &str, default_screen: usize) -> Arc<Server> {
        let (machine, numbers) = display_name.rsplit_once(':').unwrap_or((display_name, ""));
        let without_screen = numbers.split('.').next().unwrap_or_default();
        Arc::new(Server {
            link,
            visuals: setup.roots.iter().map(|screen| true_color_visuals(&setup, screen)).collect(),
            setup,
            name: format!("{}:{without_screen}", machine.trim_start_matches("unix")),
            default_screen,
            unsent: Mutex::default(),
            shared_memory_opcode: OnceLock::new(),
            glx_codes: OnceLock::new(),
            stamp_atom: OnceLock::new(),
        })
    }

    /// Whether the connection can no longer be used.
    pub fn is_lost(&self) -> bool {
        self.link.is_lost()
    }

    /// Waits until the server has done all that was asked of it on this connection.
    pub fn sync(&self) {
        self.link.sync();
    }

    /// Adds a request to the next parcel. Destructors use it, since they run under all kinds of locks.
    pub(super) fn send_later(&self, request: Request) {
        self.unsent.lock().push(request);
    }

    pub(super) fn post(&self, requests: Vec<Request>, drawing: Ticket, progress: Arc<Progress>) {
        let mut all = std::mem::take(&mut *self.unsent.lock());
        all.extend(requests);
        self.link.post(Parcel { requests: all, drawing, progress });
    }

    /// Waits for the reply to the last request.
    pub(super) fn exchange(&self, requests: Vec<Request>) -> Arc<Progress> {
        let progress = Arc::new(Progress { drawn: true.into(), ..Progress::default() });
        self.post(requests, Ticket::default(), progress.clone());
        self.link.sync();
        progress
    }

    /// `None` if the server refuses.
    pub(super) fn ask<Q: ReplyRequest>(&self, question: Q) -> Option<Q::Reply> {
        self.ask_after(Vec::new(), question)
    }

    pub(super) fn ask_after<Q: ReplyRequest>(&self, mut requests: Vec<Request>, question: Q) -> Option<Q::Reply> {
        requests.push(Request::core(question));
        self.exchange(requests).parse_reply()
    }

    fn extension(&self, name: &str) -> Option<QueryExtensionReply> {
        self.ask(QueryExtensionRequest { name: Cow::Borrowed(name.as_bytes()) }).filter(|extension| extension.present)
    }

    /// That of MIT-SHM, if the server is on this machine and takes memory by file descriptor.
    pub(super) fn shared_memory_opcode(&self) -> Option<u8> {
        remember(&self.shared_memory_opcode, || {
            // SAFETY: zeros are a valid address, and the length is its own.
            let family = unsafe {
                let (mut address, mut length) = (std::mem::zeroed(), size_of::<libc::sockaddr>() as libc::socklen_t);
                libc::getsockname(self.link.socket(), &mut address, &mut length);
                i32::from(address.sa_family)
            };
            let opcode = (family == libc::AF_UNIX).then(|| self.extension(shm::X11_EXTENSION_NAME))??.major_opcode;
            let version: shm::QueryVersionReply =
                self.exchange(vec![Request::of_extension(shm::QueryVersionRequest, opcode)]).parse_reply()?;
            ((version.major_version, version.minor_version) >= (1, 2)).then_some(opcode)
        })
    }

    /// Those of the server's GLX, if it has one.
    pub fn glx_codes(&self) -> Option<ExtensionCodes> {
        remember(&self.glx_codes, || {
            let QueryExtensionReply { major_opcode: opcode, first_event, first_error, .. } = self.extension("GLX")?;
            Some(ExtensionCodes { opcode, first_event, first_error })
        })
    }

    pub fn screens(&self) -> usize {
        self.setup.roots.len()
    }

    /// A screen's true-colour visuals, its default first.
    pub fn visuals(&self, screen: usize) -> &[Visual] {
        self.visuals.get(screen).map_or(&[], Vec::as_slice)
    }

    /// `None` if there is no such window or pixmap.
    pub fn geometry(&self, drawable: u32) -> Option<GetGeometryReply> {
        self.ask(GetGeometryRequest { drawable })
    }

    /// `None` if there is no such window.
    pub fn window_visual(&self, window: u32) -> Option<u32> {
        Some(self.ask(GetWindowAttributesRequest { window })?.visual)
    }

    pub(super) fn screen_of(&self, root: u32) -> Option<usize> {
        self.setup.roots.iter().position(|screen| screen.root == root)
    }

    /// A resource number that no client's window or pixmap can have.
    pub fn new_id(&self) -> Option<u32> {
        self.link.new_id()
    }
}
