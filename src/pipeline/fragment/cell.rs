//! The item of a fragment kernel: where its pixels are, which are covered, and the primitive's planes there.

use std::array::from_fn;
use std::mem::offset_of;

use crate::image::Layout;
use crate::image::tiling::{CELL_HEIGHT, CELL_PIXELS, CELL_WIDTH, CELLS_ACROSS};
use crate::ir::math::dot;
use crate::ir::{F32, I32, LANES, Lanes, Mask, Ptr, Root, Scalar};
use crate::pipeline::cell_texels::CellTexels;
use crate::pipeline::layout::{
    Records, SAMPLE_OFFSETS, SUBPIXELS, TRANSLUCENT_OFFSET, TileContext, TilePlane, coverage_offset,
};

/// How a target is sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub samples: u8,
    /// Samples lie at their own positions, and not all at the centre.
    pub spread: bool,
}

/// Bits of a pixel's index in its tile.
const COLUMN_BITS: i32 = (CELLS_ACROSS as i32 - 1) * CELL_PIXELS as i32;
const ROW_STEP: i32 = CELLS_ACROSS as i32 * CELL_PIXELS as i32;
const ROW_BITS: i32 = 0xffff & -ROW_STEP;

pub struct Cell(pub Sampling);

/// Element `n` of a field of the current primitive.
pub fn record(field: usize, n: usize) -> Ptr {
    Ptr::root(Root::Group).offset(field + n * 4 * LANES)
}

pub fn tile(field: usize) -> Ptr {
    Ptr::root(Root::Shared).offset(field)
}

pub fn is_back() -> Mask {
    Mask::from_bits(record(offset_of!(Records, back), 0).broadcast())
}

/// A plane of the current primitive, at an offset from its origin.
pub fn plane(field: usize, [x, y]: [F32; 2]) -> F32 {
    let [value, per_x, per_y] = from_fn(|n| record(field, n).float());
    per_x.mul_add(x, per_y.mul_add(y, value))
}

/// Whether these are the column and the row of each fragment's own pixel.
pub fn is_own_pixel(coords: [I32; 2]) -> bool {
    coords == Cell(Sampling { samples: 1, spread: false }).window_position().map(F32::truncate_to_int)
}

impl Cell {
    /// By sample. Ask where it is needed, so that it does not hold a register until then.
    pub fn coverage(&self) -> Vec<Mask> {
        let offset = coverage_offset(self.0.samples);
        let word = Ptr::root(Root::Item).offset(offset / 4 * 4).broadcast();
        let covered = |sample: usize| {
            let bits = I32::pattern(from_fn(|lane| 1 << (8 * (offset % 4 + sample) + lane)));
            (word & bits).eq(bits)
        };
        (0..self.0.samples.into()).map(covered).collect()
    }

    pub fn report(&self, passed: &[Mask]) {
        for (sample, &lanes) in passed.iter().enumerate() {
            Ptr::root(Root::Item).offset(coverage_offset(self.0.samples) + sample).store_mask(lanes);
        }
    }

    pub fn mark_translucent(&self, pixels: Mask) {
        Ptr::root(Root::Item).offset(TRANSLUCENT_OFFSET).store_mask(pixels);
    }

    /// Pixels from the tile's first one, plus `start`.
    fn place(&self, start: [F32; 2]) -> [F32; 2] {
        let word = Ptr::root(Root::Item).broadcast();
        let columns = I32::pattern(from_fn(|lane| lane as i32 % CELL_WIDTH as i32)).to_f32();
        let rows = I32::pattern(from_fn(|lane| lane as i32 / CELL_WIDTH as i32)).to_f32();
        [
            (word & COLUMN_BITS).to_f32().mul_add(CELL_WIDTH as f32 / CELL_PIXELS as f32, columns + start[0]),
            (word & ROW_BITS).to_f32().mul_add(CELL_HEIGHT as f32 / ROW_STEP as f32, rows + start[1]),
        ]
    }

    /// The pixels' centres in the window.
    pub fn window_position(&self) -> [F32; 2] {
        self.place(from_fn(|axis| tile(offset_of!(TileContext, origin) + 4 * axis).float()))
    }

    /// The pixels' centres from the primitive's origin. These are exact, so no result depends on the tile.
    pub fn centre(&self) -> [F32; 2] {
        self.place(from_fn(|axis| -record(offset_of!(Records, origin), axis).float()))
    }

    /// From the centre of its pixel. A sample that does not exist lies there.
    pub fn sample_offset(&self, sample: I32) -> [F32; 2] {
        let offsets = SAMPLE_OFFSETS.iter().filter(|_| self.0.spread);
        (0..).zip(offsets).fold([0.0.into(); 2], |found, (number, offset)| {
            [0, 1].map(|axis| sample.eq(number).select((offset[axis] as f32 / SUBPIXELS as f32).into(), found[axis]))
        })
    }

    pub fn sample_position(&self, sample: usize) -> [F32; 2] {
        from_fn(|axis| self.centre()[axis] + self.sample_offset((sample as i32).into())[axis])
    }

    /// The primitive's depth at a sample, in the buffer's units.
    pub fn depth(&self, sample: Option<usize>) -> F32 {
        let (field, offset) = (
            offset_of!(Records, depth),
            sample.map_or([0.0.into(); 2], |sample| self.sample_offset((sample as i32).into())),
        );
        plane(field, self.centre()) + dot([1, 2].map(|n| record(field, n).float()), offset)
    }

    /// The centre where the pixel is whole, else its first covered sample.
    pub fn centroid(&self) -> [F32; 2] {
        let whole = self.coverage().iter().fold(Mask::from(true), |all, &covered| all & covered);
        self.coverage().iter().enumerate().rev().fold(self.centre(), |place, (sample, &covered)| {
            from_fn(|axis| (covered & !whole).select(self.sample_position(sample)[axis], place[axis]))
        })
    }

    /// This cell in a plane of the tile context.
    pub fn texels(&self, plane: usize, layout: Layout, texel_bytes: u8, sample: usize) -> CellTexels {
        let field = |offset: usize| tile(plane + offset).scalar(8);
        let mut start = field(offset_of!(TilePlane, address));
        if sample > 0 {
            start = start + field(offset_of!(TilePlane, sample_bytes)) * sample as i32;
        }
        let index: Scalar = Ptr::root(Root::Item).scalar(2);
        let bytes = i32::from(texel_bytes);
        let (address, pitch) = match layout {
            Layout::Tiled if texel_bytes == 16 => (start.as_ptr().indexed(index + index, 8), None),
            Layout::Tiled => (start.as_ptr().indexed(index, texel_bytes), None),
            Layout::Linear => {
                let pitch = field(offset_of!(TilePlane, row_bytes));
                let row = index.field(ROW_STEP.trailing_zeros() as u8, i32::MAX) * (pitch * CELL_HEIGHT as i32);
                ((row + start + index.field(1, COLUMN_BITS >> 1) * bytes).as_ptr(), Some(pitch))
            }
        };
        CellTexels { address: address.live(), pitch, bytes: texel_bytes }
    }
}

pub fn any_sample(samples: &[Mask]) -> Mask {
    samples.iter().fold(false.into(), |any, &covered| any | covered)
}
