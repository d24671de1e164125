//! Copies out of an image, which the tiles make as the last step of a scene. Samples are resolved on the way.

use std::sync::Mutex;

use super::Device;
use crate::image::Image;
use crate::raster::area::Area;
use crate::raster::queue::Ticket;
use crate::raster::scene::{Export, Receiver};
use crate::raster::{ByteOrder, Destination, Rect};

impl Device {
    /// Queues a copy of a colour image after all that was drawn so far, and flushes. `done` runs when the copy is
    /// whole, on any thread and before later work starts, and must not call the device.
    ///
    /// # Safety
    /// The destination stays valid, and nothing else touches it, until `done` runs.
    pub unsafe fn export(&mut self, image: &Image, to: Destination, done: Box<dyn FnOnce() + Send>) -> Ticket {
        self.add_export(image, Area::sized(to.width, to.height), Receiver::Host(to), Some(done));
        self.flush()
    }

    /// Reads a rectangle that lies inside a colour image, into rows that are `pitch` bytes apart.
    pub fn read(&mut self, image: &Image, rect: Rect, order: ByteOrder, rows: &mut [u8], pitch: usize) {
        let Rect { x, y, width, height } = rect;
        let length = (height as usize).saturating_sub(1) * pitch + 4 * width as usize;
        assert!(x >= 0 && y >= 0 && pitch >= 4 * width as usize && length <= rows.len(), "the rows fit");
        let to = Destination { first_row: rows.as_mut_ptr(), pitch: pitch as isize, width, height, order };
        self.add_export(image, rect.into(), Receiver::Host(to), None);
        self.finish();
    }

    /// Queues a copy of a rectangle to the same place in an image with one sample.
    pub fn copy(&mut self, source: &Image, target: &Image, rect: Rect) {
        // Any tile may still have to sample what the target holds now.
        if self.recorded_use(target).is_some() {
            self.flush();
        }
        let area = Area::from(rect).intersect(Area::sized(target.width(), target.height()));
        self.add_export(source, area, Receiver::Image(target.clone()), None);
        self.flush();
    }

    fn add_export(&mut self, image: &Image, area: Area, to: Receiver, done: Option<Box<dyn FnOnce() + Send>>) {
        let area = area.intersect(Area::sized(image.width(), image.height()));
        self.scene.export = Some(Export { image: image.clone(), area, to, done: Mutex::new(done) });
    }
}
