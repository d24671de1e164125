//! Rectangles as ranges, which is how the rasterizer uses them.

use crate::image::tiling::{TILE_SHIFT, TILE_SIZE};

/// The pixels, or tiles, from `min` up to but not including `max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    pub min: [i32; 2],
    pub max: [i32; 2],
}

impl Area {
    pub fn sized(width: u32, height: u32) -> Area {
        Area::from(Rect { x: 0, y: 0, width, height })
    }

    /// The pixels whose centres lie in it. It ends below 2^16.
    #[inline]
    pub fn of_viewport([x, y, width, height]: [f32; 4]) -> Area {
        // Truncating from below rounds up, and needs no call on a CPU without SSE4.1.
        let first = |edge: f32| ((f64::from(edge) - 0.5 - 65536.0) as i32).saturating_add(65536);
        Area { min: [first(x), first(y)], max: [first(x + width), first(y + height)] }
    }

    pub fn of_tile([column, row]: [i32; 2]) -> Area {
        Area::sized(TILE_SIZE, TILE_SIZE).moved([column << TILE_SHIFT, row << TILE_SHIFT])
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.min[0] >= self.max[0] || self.min[1] >= self.max[1]
    }

    /// Of an area that is not empty.
    #[inline(always)]
    pub fn size(self) -> [usize; 2] {
        [(self.max[0] - self.min[0]) as usize, (self.max[1] - self.min[1]) as usize]
    }

    pub fn count(self) -> usize {
        if self.is_empty() { 0 } else { self.size()[0] * self.size()[1] }
    }

    #[inline(always)]
    pub fn contains(self, [x, y]: [i32; 2]) -> bool {
        (self.min[0]..self.max[0]).contains(&x) && (self.min[1]..self.max[1]).contains(&y)
    }

    /// The position of a member, counting row after row.
    #[inline(always)]
    pub fn index_of(self, [x, y]: [i32; 2]) -> usize {
        (y - self.min[1]) as usize * self.size()[0] + (x - self.min[0]) as usize
    }

    pub fn member(self, index: usize) -> [i32; 2] {
        [self.min[0] + (index % self.size()[0]) as i32, self.min[1] + (index / self.size()[0]) as i32]
    }

    #[inline(always)]
    pub fn moved(self, [x, y]: [i32; 2]) -> Area {
        Area { min: [self.min[0] + x, self.min[1] + y], max: [self.max[0] + x, self.max[1] + y] }
    }

    #[inline(always)]
    pub fn intersect(self, other: Area) -> Area {
        Area {
            min: [self.min[0].max(other.min[0]), self.min[1].max(other.min[1])],
            max: [self.max[0].min(other.max[0]), self.max[1].min(other.max[1])],
        }
    }

    pub fn scissored(self, scissor: Option<Rect>) -> Area {
        scissor.map_or(self, |scissor| self.intersect(scissor.into()))
    }

    #[inline(always)]
    pub fn union(self, other: Area) -> Area {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Area {
                min: [self.min[0].min(other.min[0]), self.min[1].min(other.min[1])],
                max: [self.max[0].max(other.max[0]), self.max[1].max(other.max[1])],
            },
        }
    }

    /// The tiles that these pixels, which are not empty, touch.
    #[inline(always)]
    pub fn tiles(self) -> Area {
        Area {
            min: [self.min[0] >> TILE_SHIFT, self.min[1] >> TILE_SHIFT],
            max: [((self.max[0] - 1) >> TILE_SHIFT) + 1, ((self.max[1] - 1) >> TILE_SHIFT) + 1],
        }
    }
}

impl From<Rect> for Area {
    fn from(Rect { x, y, width, height }: Rect) -> Area {
        Area { min: [x, y], max: [x.saturating_add_unsigned(width), y.saturating_add_unsigned(height)] }
    }
}

/// A rectangle of pixels. It may reach outside the framebuffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}
