//! Pixel rectangles: how they lie in client memory, what happens to them on the way, and the commands that move them.

mod draw;
mod maps;
mod memory;
mod modes;
mod raster_position;
mod read;
mod request;
mod store;
mod transfer;

pub use maps::PixelMaps;
pub use memory::Pixels;
pub use modes::PixelState;
pub use raster_position::RasterPosition;
pub use request::PixelRequest;
pub use store::PixelStore;
pub use transfer::{Aspect, Transfer};

use super::prelude::*;

impl Context {
    pub(super) fn get_pixel_state(&mut self, pname: GLenum) -> Option<Answer> {
        let stored = self.client_store(pname).map(|value| Answer::from(*value));
        stored.or_else(|| self.get_pixel_transfer(pname))
    }
}
