//! Our own connection to an X server, and what the server offers.

use std::sync::{Arc, Weak};

use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::errors::ConnectError;
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{
    CONFIGURE_NOTIFY_EVENT, ChangeWindowAttributesAux, ConfigureNotifyEvent, ConnectionExt as _, DESTROY_NOTIFY_EVENT,
    EventMask, GetGeometryReply, ImageOrder, VisualClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::x11_utils::TryParse;

use super::pixels::PixelLayout;
use crate::winsys::surface::Size;

pub struct Server {
    pub(super) connection: RustConnection,
    pub name: String,
    pub default_screen: usize,
    shares_memory: OnceCell<bool>,
    /// The windows being watched, as of the last event read.
    sizes: Mutex<FxHashMap<u32, Size>>,
}

/// A visual that we can draw on.
#[derive(Clone, Copy, PartialEq)]
pub struct Visual {
    pub id: u32,
    pub depth: u8,
    pub(super) layout: PixelLayout,
}

impl Server {
    /// All displays of one name share a connection, which closes with the last of them.
    pub fn connect(name: &str) -> Result<Arc<Server>, ConnectError> {
        static CONNECTED: Mutex<Vec<Weak<Server>>> = Mutex::new(Vec::new());
        let mut connected = CONNECTED.lock();
        connected.retain(|server| server.strong_count() > 0);
        if let Some(server) = connected.iter().filter_map(Weak::upgrade).find(|server| server.name == name) {
            return Ok(server);
        }
        let (connection, default_screen) = RustConnection::connect(Some(name))?;
        let server = Arc::new(Server {
            connection,
            name: name.into(),
            default_screen,
            shares_memory: OnceCell::new(),
            sizes: Mutex::default(),
        });
        connected.push(Arc::downgrade(&server));
        Ok(server)
    }

    /// Whether the server is on this machine, and takes shared memory by file descriptor.
    pub(super) fn shares_memory(&self) -> bool {
        let version = || {
            self.connection.extension_information(shm::X11_EXTENSION_NAME).ok()??;
            let reply = self.connection.shm_query_version().ok()?.reply().ok()?;
            Some((reply.major_version, reply.minor_version))
        };
        let is_local = self.name.starts_with([':', '/']) || self.name.starts_with("unix");
        *self.shares_memory.get_or_init(|| is_local && version() >= Some((1, 2)))
    }

    /// The major opcode, first event and first error of the server's GLX, if it has one.
    pub fn glx_codes(&self) -> Option<[u8; 3]> {
        let glx = self.connection.extension_information("GLX").ok()??;
        Some([glx.major_opcode, glx.first_event, glx.first_error])
    }

    pub fn screens(&self) -> usize {
        self.connection.setup().roots.len()
    }

    /// A screen's true-colour visuals, its default first.
    pub fn visuals(&self, screen: usize) -> Vec<Visual> {
        let setup = self.connection.setup();
        let Some(screen) = setup.roots.get(screen) else { return Vec::new() };
        let mut visuals = Vec::new();
        for (depth, format) in
            screen.allowed_depths.iter().flat_map(|depth| setup.pixmap_formats.iter().map(move |f| (depth, f)))
        {
            if depth.depth == format.depth && matches!(format.bits_per_pixel, 16 | 24 | 32) {
                visuals.extend(depth.visuals.iter().filter(|visual| visual.class == VisualClass::TRUE_COLOR).map(
                    |visual| {
                        let masks = [visual.red_mask, visual.green_mask, visual.blue_mask];
                        let layout = PixelLayout::new(masks, format, setup.image_byte_order == ImageOrder::MSB_FIRST);
                        Visual { id: visual.visual_id, depth: depth.depth, layout }
                    },
                ));
            }
        }
        visuals.sort_by_key(|visual| (visual.id != screen.root_visual, visual.depth != screen.root_depth));
        visuals
    }

    /// `None` if there is no such window or pixmap.
    pub fn geometry(&self, drawable: u32) -> Option<GetGeometryReply> {
        self.connection.get_geometry(drawable).ok()?.reply().ok()
    }

    /// Follows a window's size from now on.
    pub(super) fn watch(&self, window: u32) -> Option<()> {
        let events = ChangeWindowAttributesAux::new().event_mask(EventMask::STRUCTURE_NOTIFY);
        self.connection.change_window_attributes(window, &events).ok()?.ignore_error();
        let geometry = self.geometry(window)?;
        self.sizes.lock().insert(window, (geometry.width.into(), geometry.height.into()));
        Some(())
    }

    /// The size of a watched window, without waiting for the server. `None` once it is destroyed.
    pub(super) fn window_size(&self, window: u32) -> Option<Size> {
        let mut sizes = self.sizes.lock();
        while let Ok(Some(event)) = self.connection.poll_for_raw_event() {
            // Comparing the whole first byte leaves out the events that window managers make up.
            match (event[0], ConfigureNotifyEvent::try_parse(&event)) {
                (CONFIGURE_NOTIFY_EVENT, Ok((event, _))) => {
                    sizes.insert(event.window, (event.width.into(), event.height.into()))
                }
                // Both kinds of event have the window in the same place.
                (DESTROY_NOTIFY_EVENT, Ok((event, _))) => sizes.remove(&event.window),
                _ => None,
            };
        }
        sizes.get(&window).copied()
    }

    /// `None` if there is no such window.
    pub fn window_visual(&self, window: u32) -> Option<u32> {
        Some(self.connection.get_window_attributes(window).ok()?.reply().ok()?.visual)
    }

    pub(super) fn screen_of(&self, root: u32) -> Option<usize> {
        self.connection.setup().roots.iter().position(|screen| screen.root == root)
    }

    /// A resource number that no client's window or pixmap can have.
    pub fn new_id(&self) -> Option<u32> {
        self.connection.generate_id().ok()
    }
}
