//! Copies out of an image, which the tiles make as the last step of a scene. Samples are resolved on the way.

use std::sync::Mutex;

use super::Device;
use crate::image::convert::Blit;
use crate::image::{Format, Image};
use crate::raster::area::{Area, Rect};
use crate::raster::export::{ByteOrder, Destination, Export, Receiver};
use crate::raster::queue::Ticket;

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
        let to = Destination {
            first_row: rows.as_mut_ptr(),
            pitch: pitch as isize,
            width,
            height,
            order,
            plain_tiles: None,
        };
        self.add_export(image, rect.into(), Receiver::Host(to), None);
        self.finish();
    }

    /// Queues a copy into the first layer of another image.
    pub fn blit(&mut self, source: &Image, target: &Image, blit: &Blit) {
        self.write_out_sketches(source);
        self.write_out_sketches(target);
        let [x, y] = [0, 1].map(|axis| {
            let ([a, b], clip) = (blit.to[axis], &blit.clip[axis]);
            [i64::from(a.min(b)).max(clip.start) as i32, i64::from(a.max(b)).min(clip.end) as i32]
        });
        let area =
            Area { min: [x[0], y[0]], max: [x[1], y[1]] }.intersect(Area::sized(target.width(), target.height()));
        if std::ptr::eq(source.memory(), target.memory()) {
            // One tile's source might be another's target.
            self.wait_to_write(target);
            return blit.run(source, target);
        }
        // Any tile may still have to sample what the target holds now, or to draw what this one copies.
        let keeps_places = blit.from == blit.to;
        if self.recorded_use(target.memory()).is_some() || !keeps_places || self.scene.target.layers > 1 {
            self.flush();
        }
        let is_plain = keeps_places
            && target.samples() == 1
            && (source.format() == target.format() || source.format().is_rgba8() && target.format() == Format::RGB8);
        target.prepare_for_drawing();
        match is_plain {
            true => self.add_export(source, area, Receiver::Image(target.clone()), None),
            false => {
                self.scene.export = Some(Export {
                    image: source.clone(),
                    area,
                    to: Receiver::Blit(target.clone(), blit.clone()),
                    done: Mutex::default(),
                })
            }
        }
        self.flush();
    }

    fn add_export(&mut self, image: &Image, area: Area, to: Receiver, done: Option<Box<dyn FnOnce() + Send>>) {
        // Each layer's tiles are work of their own, and only the first's copy.
        if self.scene.target.layers > 1 {
            self.flush();
        }
        let area = area.intersect(Area::sized(image.width(), image.height()));
        self.scene.export = Some(Export { image: image.clone(), area, to, done: Mutex::new(done) });
    }
}
