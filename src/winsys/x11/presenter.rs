//! Puts pictures on an X window or pixmap while the next one is being drawn.
//!
//! The device copies a frame into one of two buffers, and the thread that finishes the copy sends it. A request with
//! a reply follows each picture. That reply, read two frames later, says that the buffer is free, and sizes come as
//! events, so a steady stream of frames never waits for a round trip.

use std::collections::VecDeque;
use std::sync::Arc;

use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use x11rb::connection::{Connection, DiscardMode, RequestConnection, RequestKind, SequenceNumber};
use x11rb::errors::ConnectionError;
use x11rb::protocol::shm::ConnectionExt as _;
use x11rb::protocol::xproto::{ConnectionExt as _, CreateGCAux, EXPOSE_EVENT, EventMask, ExposeEvent, ImageFormat};

use super::pixels::Staging;
use super::{Host, Server, Visual};
use crate::image::{Image, MAX_SIZE};
use crate::raster::{ByteOrder, Destination, Device, Ticket};
use crate::winsys::surface::{Outlet, Size};

const FRAMES_IN_FLIGHT: usize = 2;

pub struct Presenter {
    target: Arc<Target>,
    host: Option<Arc<Host>>,
    is_window: bool,
    first_size: Size,
    state: Mutex<State>,
}

struct Target {
    server: Arc<Server>,
    drawable: u32,
    graphics: u32,
    visual: Visual,
}

#[derive(Default)]
struct State {
    in_flight: VecDeque<Frame>,
    spare: Vec<Arc<Staging>>,
}

struct Frame {
    staging: Arc<Staging>,
    copied: Ticket,
    receipt: Arc<Receipt>,
}

/// The request that follows a picture, once it has been sent.
struct Receipt {
    server: Arc<Server>,
    request: OnceCell<SequenceNumber>,
}

impl Drop for Receipt {
    fn drop(&mut self) {
        if let Some(&request) = self.request.get() {
            self.server.connection.discard_reply(request, RequestKind::HasResponse, DiscardMode::DiscardReplyAndError);
        }
    }
}

impl Presenter {
    /// `None` if there is no such drawable, or it is not true colour.
    pub fn new(server: &Arc<Server>, host: Option<&Arc<Host>>, drawable: u32) -> Option<Arc<Self>> {
        host.iter().for_each(|host| host.sync());
        let (geometry, window_visual) = (server.geometry(drawable)?, server.window_visual(drawable));
        let mut visuals = server.visuals(server.screen_of(geometry.root)?);
        visuals.retain(|visual| visual.depth == geometry.depth);
        // A direct-colour window is taken to hold linear ramps, and so to look like a true-colour one.
        let visual = *visuals.iter().find(|visual| Some(visual.id) == window_visual).or(visuals.first())?;
        if window_visual.is_some() {
            server.watch(drawable)?;
        }
        let graphics = server.new_id()?;
        server.connection.create_gc(graphics, drawable, &CreateGCAux::new().graphics_exposures(0)).ok()?.ignore_error();
        Some(Arc::new(Self {
            target: Arc::new(Target { server: server.clone(), drawable, graphics, visual }),
            host: host.cloned(),
            is_window: window_visual.is_some(),
            first_size: (geometry.width.into(), geometry.height.into()),
            state: Mutex::default(),
        }))
    }

    pub fn is_window(&self) -> bool {
        self.is_window
    }

    pub fn size(&self) -> Size {
        self.known_size().unwrap_or(self.first_size)
    }

    /// Lets the program's own requests, such as mapping or resizing the window, take effect.
    fn catch_up(&self) {
        self.host.iter().for_each(|host| host.catch_up());
    }

    fn retire_all_but(&self, state: &mut State, kept: usize) {
        while state.in_flight.len() > kept
            && let Some(frame) = state.in_flight.pop_front()
        {
            frame.copied.wait();
            // The copy is whole, but its thread may still be sending it; then the buffer is not ours to reuse.
            if let Some(mut receipt) = Arc::into_inner(frame.receipt) {
                receipt.request.take().map(|request| self.target.server.connection.wait_for_reply_or_error(request));
                state.spare.push(frame.staging);
            }
        }
    }
}

impl Outlet for Presenter {
    fn present(&self, device: &mut Device, image: &Image) {
        let (width, height) = (image.width(), image.height());
        let pitch = 4 * width as usize;
        let length = pitch * height as usize;
        self.catch_up();
        // The workers start on this frame while an old one is waited for.
        device.flush();
        let mut state = self.state.lock();
        self.retire_all_but(&mut state, FRAMES_IN_FLIGHT - 1);
        state.spare.retain(|staging| staging.length == length);
        let Some(staging) = state.spare.pop().or_else(|| Staging::new(&self.target.server, length).map(Arc::new))
        else {
            return;
        };

        let receipt = Arc::new(Receipt { server: self.target.server.clone(), request: OnceCell::new() });
        let order = self.target.visual.layout.byte_order().unwrap_or(ByteOrder::Rgba);
        let first_row = staging.address.wrapping_add(length - pitch);
        let destination = Destination { first_row, pitch: -(pitch as isize), width, height, order };
        let (target, filled, sent) = (self.target.clone(), staging.clone(), receipt.clone());
        let send = move || {
            if let Ok(request) = target.send(&filled, width as u16, height as u16) {
                let _ = sent.request.set(request);
            }
        };
        // SAFETY: the callback keeps the buffer mapped, and it is not reused before the callback is gone.
        let copied = unsafe { device.export(image, destination, Box::new(send)) };
        // With no workers, asking is what gets the frame drawn.
        copied.is_done();
        state.in_flight.push_back(Frame { staging, copied, receipt });
        if let Some(size) =
            self.known_size().filter(|size| (size.0.min(MAX_SIZE), size.1.min(MAX_SIZE)) != (width, height))
        {
            let _ = self.target.ask_for_redraw(size);
        }
    }

    fn import(&self, image: &Image) {
        let Target { server, drawable, visual, .. } = &*self.target;
        let (width, height) = (image.width(), image.height());
        if self.is_window {
            return;
        }
        self.finish();
        let request =
            server.connection.get_image(ImageFormat::Z_PIXMAP, *drawable, 0, 0, width as u16, height as u16, !0);
        let Some(reply) = request.ok().and_then(|request| request.reply().ok()) else { return };
        for (row, y) in reply.data.chunks_exact(visual.layout.pitch(width as usize)).zip((0..height).rev()) {
            let texels: Vec<u32> = visual.layout.unpack(row).take(width as usize).collect();
            (0..image.layers()).for_each(|sample| image.write_span(0, y, sample, &texels));
        }
    }

    fn known_size(&self) -> Option<Size> {
        self.is_window.then(|| self.target.server.window_size(self.target.drawable)).flatten()
    }

    fn measure(&self) {
        if self.is_window {
            self.catch_up();
            // Every earlier event arrives before the reply.
            self.target.server.geometry(self.target.drawable);
        }
    }

    fn finish(&self) {
        self.retire_all_but(&mut self.state.lock(), 0);
    }
}

impl Target {
    /// A program that draws only on events would otherwise keep a picture of the old size.
    fn ask_for_redraw(&self, (width, height): Size) -> Result<(), ConnectionError> {
        let (window, width, height) = (self.drawable, width as u16, height as u16);
        let event =
            ExposeEvent { response_type: EXPOSE_EVENT, sequence: 0, window, x: 0, y: 0, width, height, count: 0 };
        self.server.connection.send_event(false, window, EventMask::EXPOSURE, event)?.ignore_error();
        self.server.connection.flush()
    }

    fn request_receipt(&self) -> Result<SequenceNumber, ConnectionError> {
        let cookie = self.server.connection.get_input_focus()?;
        let request = cookie.sequence_number();
        // Dropping the cookie would discard the reply.
        std::mem::forget(cookie);
        self.server.connection.flush().map(|()| request)
    }

    fn send(&self, staging: &Staging, width: u16, height: u16) -> Result<SequenceNumber, ConnectionError> {
        const BYTES_PER_REQUEST: usize = 200_000;
        let Target { drawable, graphics, visual: Visual { depth, layout, .. }, .. } = *self;
        let (connection, format) = (&self.server.connection, ImageFormat::Z_PIXMAP);
        // SAFETY: the device has finished with the buffer, and the server has not yet been told to read it.
        let pixels = unsafe { std::slice::from_raw_parts_mut(staging.address, staging.length) };
        if layout.byte_order().is_none() {
            layout.pack(pixels, width.into(), height.into());
        }
        if let Some(segment) = staging.segment {
            connection
                .shm_put_image(
                    drawable,
                    graphics,
                    width,
                    height,
                    0,
                    0,
                    width,
                    height,
                    0,
                    0,
                    depth,
                    format.into(),
                    false,
                    segment,
                    0,
                )?
                .ignore_error();
            return self.request_receipt();
        }
        let pitch = layout.pitch(width.into());
        let rows = BYTES_PER_REQUEST / pitch;
        for (index, band) in pixels[..pitch * usize::from(height)].chunks(rows * pitch).enumerate() {
            let (height, top) = ((band.len() / pitch) as u16, (index * rows) as i16);
            connection.put_image(format, drawable, graphics, width, height, 0, top, 0, depth, band)?.ignore_error();
        }
        self.request_receipt()
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        if let Ok(request) = self.server.connection.free_gc(self.graphics) {
            request.ignore_error();
        }
    }
}
