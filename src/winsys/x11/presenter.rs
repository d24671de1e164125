//! Puts pictures on an X window or pixmap while the next one is being drawn.
//!
//! The device copies a frame into a buffer, which the link sends when it is full. A request for the drawable's size
//! follows each picture. Its reply, read some frames later, also says that the buffer is free, so a steady stream of
//! frames never waits for a round trip.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use parking_lot::Mutex;
use x11rb::protocol::xproto::{
    CreateGCAux, CreateGCRequest, EXPOSE_EVENT, EventMask, ExposeEvent, FreeGCRequest, GetGeometryReply,
    GetGeometryRequest, GetImageRequest, ImageFormat, SendEventRequest,
};

use super::link::{Progress, Request};
use super::picture::Picture;
use super::staging::Staging;
use super::{Server, Visual};
use crate::gl::Refill;
use crate::image::{Image, MAX_SIZE};
use crate::raster::{Device, Ticket};
use crate::winsys::surface::{Outlet, Size};

/// One being drawn, one on its way and one at the server.
const FRAMES_IN_FLIGHT: usize = 3;
const GUESSES_REMEMBERED: usize = 8;

pub struct Presenter {
    server: Arc<Server>,
    drawable: u32,
    graphics: u32,
    visual: Visual,
    /// `None` for a pixmap.
    stamp: Option<u32>,
    first_size: Size,
    /// Never held across a request.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    in_flight: VecDeque<Frame>,
    spare: Vec<Arc<Staging>>,
    /// `None` from the moment that the drawable is found to be gone.
    size: Option<Size>,
    /// The link's activity when the size was last asked for, and when the stamp was.
    measured_at: Option<u64>,
    identified_at: Option<u64>,
    /// Sizes of viewports that turned out not to be the window's.
    wrong_guesses: VecDeque<Size>,
}

struct Frame {
    staging: Arc<Staging>,
    drawing: Ticket,
    progress: Arc<Progress>,
}

fn drawable_size(geometry: GetGeometryReply) -> Size {
    (geometry.width.into(), geometry.height.into())
}

impl State {
    fn note_size(&mut self, size: Option<Size>) {
        if self.size.is_some() && self.size != size {
            self.size = size;
            self.wrong_guesses.clear();
        }
    }

    fn is_untried(&self, guess: Size) -> bool {
        Some(guess) != self.size && !self.wrong_guesses.contains(&guess)
    }

    /// Frees the buffers of the frames that have arrived.
    fn retire(&mut self) {
        while self.in_flight.front().is_some_and(|frame| frame.progress.reply.get().is_some())
            && let Some(frame) = self.in_flight.pop_front()
        {
            self.note_size(frame.progress.parse_reply().map(drawable_size));
            // A parcel that could not be sent was not waited for.
            frame.drawing.wait();
            self.spare.push(frame.staging);
        }
    }
}

impl Presenter {
    /// `None` if there is no such drawable, or it is not true colour.
    pub fn new(server: &Arc<Server>, drawable: u32) -> Option<Arc<Self>> {
        let (geometry, window_visual) = (server.geometry(drawable)?, server.window_visual(drawable));
        let mut visuals = server.visuals(server.screen_of(geometry.root)?).to_vec();
        visuals.retain(|visual| visual.depth == geometry.depth);
        // A direct-colour window is taken to hold linear ramps, and so to look like a true-colour one.
        let visual = *visuals.iter().find(|visual| Some(visual.id) == window_visual).or(visuals.first())?;
        let (graphics, value_list) = (server.link.new_id()?, CreateGCAux::new().graphics_exposures(0));
        let value_list = std::borrow::Cow::Owned(value_list);
        let create = Request::core(CreateGCRequest { cid: graphics, drawable, value_list });
        server.ask_after(vec![create], GetGeometryRequest { drawable })?;
        let stamp = if window_visual.is_some() { Some(server.stamp(drawable)?) } else { None };
        let (first_size, activity) = (drawable_size(geometry), server.link.activity());
        let state =
            State { size: Some(first_size), measured_at: activity, identified_at: activity, ..State::default() };
        Some(Arc::new(Self {
            server: server.clone(),
            drawable,
            graphics,
            visual,
            stamp,
            first_size,
            state: state.into(),
        }))
    }

    pub fn is_window(&self) -> bool {
        self.stamp.is_some()
    }

    pub fn size(&self) -> Size {
        self.known_size().unwrap_or(self.first_size)
    }

    /// Whether both draw on one window or pixmap, rather than on two that have had the same number.
    pub fn has_drawable_of(&self, other: &Presenter) -> bool {
        (self.drawable, self.stamp) == (other.drawable, other.stamp)
    }

    /// Whether the window has been destroyed, even if another has its number now.
    pub fn has_lost_window(&self) -> bool {
        let (link, state) = (&self.server.link, self.state.lock());
        let activity = link.activity();
        // Only a request of the program's can give one of its own numbers to a new window.
        let is_sure = link.is_own(self.drawable) && activity.is_some() && activity == state.identified_at;
        if !self.is_window() || state.size.is_none() || is_sure {
            return self.is_window() && state.size.is_none();
        }
        drop(state);
        let is_lost = self.server.stamp(self.drawable) != self.stamp;
        let mut state = self.state.lock();
        state.identified_at = activity;
        state.size.take_if(|_| is_lost);
        is_lost
    }

    /// A round trip would end the overlap of frames, so it takes a sign: the program has been in touch with the server,
    /// or has come up with a new size, which it may have from another connection.
    fn doubts_size(&self, guess: Option<Size>) -> bool {
        let (activity, state) = (self.server.link.activity(), self.state.lock());
        activity.is_none() || activity != state.measured_at || guess.is_some_and(|guess| state.is_untried(guess))
    }

    /// A buffer that neither the device nor the server is using.
    fn free_staging(&self, device: &mut Device, size: Size) -> Option<Arc<Staging>> {
        let take_spare = || {
            let mut state = self.state.lock();
            state.retire();
            state.spare.retain(|staging| staging.size == size);
            state.spare.pop()
        };
        let in_flight = || self.state.lock().in_flight.len();
        take_spare()
            .or_else(|| (in_flight() > 1).then(|| self.server.link.poll()).and_then(|()| take_spare()))
            .or_else(|| {
                (in_flight() >= FRAMES_IN_FLIGHT).then_some(())?;
                // The workers start on this frame while the old ones are waited for.
                device.flush();
                self.finish();
                take_spare()
            })
            .or_else(|| Staging::new(&self.server, size, Picture::length(self.visual, size)).map(Arc::new))
    }

    /// A program that draws only on events would otherwise keep a picture of the old size.
    fn redraw_request(&self, (width, height): Size) -> Request {
        let (window, width, height) = (self.drawable, width as u16, height as u16);
        let event =
            ExposeEvent { response_type: EXPOSE_EVENT, sequence: 0, window, x: 0, y: 0, width, height, count: 0 };
        let event = std::borrow::Cow::Owned(event.into());
        Request::core(SendEventRequest {
            propagate: false,
            destination: window,
            event_mask: EventMask::EXPOSURE,
            event,
        })
    }
}

impl Outlet for Presenter {
    fn present(&self, device: &mut Device, image: &Image) -> Option<Refill> {
        let size = (image.width(), image.height());
        if self.is_window() && self.doubts_size(None) {
            // The workers start on this frame during the round trip.
            device.flush();
            self.measure();
        }
        self.state.lock().size.filter(|_| !self.server.link.is_lost())?;
        let staging = self.free_staging(device, size)?;
        let picture = Picture { staging: staging.clone(), visual: self.visual, size };
        let (progress, bell) = (Arc::<Progress>::default(), self.server.link.bell());
        let drawn = progress.clone();
        let announce = move || {
            drawn.drawn.store(true, Ordering::Release);
            bell();
        };
        // SAFETY: the buffer is free, and is not reused before the ticket has passed.
        let drawing = unsafe { picture.fill(device, image, announce) };
        let mut requests = picture.requests(self.drawable, self.graphics);
        let new_size =
            self.known_size().filter(|(width, height)| (*width.min(&MAX_SIZE), *height.min(&MAX_SIZE)) != size);
        requests.extend(new_size.map(|size| self.redraw_request(size)));
        requests.push(Request::core(GetGeometryRequest { drawable: self.drawable }));
        // With no workers, asking is what gets the frame drawn.
        drawing.is_done();
        self.server.post(requests, drawing, progress.clone());
        self.state.lock().in_flight.push_back(Frame { staging, drawing, progress });
        Some(Box::new(move |front| {
            drawing.wait();
            // SAFETY: the picture is drawn, and the next one replaces this closure.
            unsafe { picture.write_to(front) }
        }))
    }

    fn import(&self, image: &Image) {
        let (drawable, layout, format) = (self.drawable, self.visual.layout, ImageFormat::Z_PIXMAP);
        let (width, height) = (image.width() as u16, image.height() as u16);
        let request = GetImageRequest { format, drawable, x: 0, y: 0, width, height, plane_mask: !0 };
        if let Some(reply) = (!self.is_window()).then(|| self.server.ask(request)).flatten() {
            layout.unpack_to(image, &reply.data, (width.into(), height.into()));
        }
    }

    fn known_size(&self) -> Option<Size> {
        let mut state = self.state.lock();
        state.retire();
        state.size.filter(|_| self.is_window() && !self.server.link.is_lost())
    }

    fn measure(&self) {
        if self.is_window() {
            let activity = self.server.link.activity();
            let size = self.server.geometry(self.drawable).map(drawable_size);
            // A forked child that has not taken the connection over has learnt nothing.
            let is_news = size.is_some() || !self.server.link.is_lost();
            let mut state = self.state.lock();
            // Their replies are older.
            state.retire();
            is_news.then(|| state.note_size(size));
            state.measured_at = activity;
        }
    }

    fn measure_if_in_doubt(&self, guess: Option<Size>) {
        if self.is_window() && self.doubts_size(guess) {
            self.measure();
            let mut state = self.state.lock();
            if let Some(guess) = guess.filter(|&guess| state.is_untried(guess)) {
                state.wrong_guesses.truncate(GUESSES_REMEMBERED - 1);
                state.wrong_guesses.push_front(guess);
            }
        }
    }

    fn finish(&self) {
        if !self.state.lock().in_flight.is_empty() {
            self.server.link.sync();
            self.state.lock().retire();
        }
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        self.server.send_later(Request::core(FreeGCRequest { gc: self.graphics }));
    }
}
