//! Copies parts of rows out of an image and into it, whatever its layout. No reference to its texels is ever made,
//! since other threads share them.

use std::ops::Range;

use super::field::UNSET;
use super::tiling::{CELL_WIDTH, TILE_SIZE, index_in_tile};
use super::{Color, Format, Image, Layout};

/// Room for a row of a tile in any format.
type TileBytes = [u8; 16 * TILE_SIZE as usize];

/// Splits a span at tile edges: the first x of each part, and its range within the span.
fn tile_parts(x: u32, length: usize) -> impl Iterator<Item = (u32, Range<usize>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let start = x + done as u32;
        let part = done..length.min(done + (TILE_SIZE - start % TILE_SIZE) as usize);
        done = part.end;
        (!part.is_empty()).then_some((start, part))
    })
}

/// Pairs the stretches of a tiled row from `x` on, by byte from the row's start, with those of a plain span.
#[inline(always)]
fn for_each_run(x: u32, texels: usize, bytes: usize, mut visit: impl FnMut(usize, usize, usize)) {
    #[inline(always)]
    fn sized<const N: usize>(x: u32, texels: usize, visit: &mut impl FnMut(usize, usize, usize)) {
        let mut done = 0;
        while done < texels {
            let x = x + done as u32;
            let is_whole = x.is_multiple_of(CELL_WIDTH) && done + CELL_WIDTH as usize <= texels;
            if is_whole {
                visit(index_in_tile(x, 0) * N, done * N, CELL_WIDTH as usize * N)
            } else {
                visit(index_in_tile(x, 0) * N, done * N, N)
            }
            done += if is_whole { CELL_WIDTH as usize } else { 1 };
        }
    }
    match bytes {
        1 => sized::<1>(x, texels, &mut visit),
        2 => sized::<2>(x, texels, &mut visit),
        4 => sized::<4>(x, texels, &mut visit),
        8 => sized::<8>(x, texels, &mut visit),
        _ => sized::<16>(x, texels, &mut visit),
    }
}

impl Image {
    /// Gives the number of texels.
    fn check_span(&self, x: u32, y: u32, slice: u32, bytes: usize) -> usize {
        let length = bytes / self.texel_bytes();
        let inside =
            x as usize + length <= self.width() as usize && y < self.height() && slice < self.layers() * self.samples();
        assert!(inside || length == 0, "a span lies outside its image");
        length
    }

    /// Reads texels as they are stored. Here and below, the span must lie inside the image.
    pub fn read_bytes(&self, x: u32, y: u32, slice: u32, out: &mut [u8]) {
        let (length, bytes) = (self.check_span(x, y, slice, out.len()), self.texel_bytes());
        if self.layout() == Layout::Linear {
            // Its clears are never left lazy, and `wait_to_read` has written out its sketches.
            // SAFETY: the span is inside the image.
            return unsafe { self.address(x, y, slice).copy_to(out.as_mut_ptr(), length * bytes) };
        }
        for (x, part) in tile_parts(x, length) {
            let out = &mut out[part.start * bytes..part.end * bytes];
            if let Some(texel) = self.tile(x, y, slice / self.samples()).uniform_value() {
                match bytes {
                    4 => out.as_chunks_mut().0.fill((texel as u32).to_le_bytes()),
                    _ => (0..).zip(out).for_each(|(index, byte)| *byte = texel.to_le_bytes()[index & (bytes - 1)]),
                }
                continue;
            }
            let (row, out) = (self.address(x - x % TILE_SIZE, y, slice), out.as_mut_ptr());
            // SAFETY: `row` is a row of a whole tile, and the part ends inside that tile and inside `out`.
            for_each_run(x, part.len(), bytes, |stored, plain, length| unsafe {
                row.add(stored).copy_to_nonoverlapping(out.add(plain), length)
            });
        }
    }

    pub fn write_bytes(&self, x: u32, y: u32, slice: u32, texels: &[u8]) {
        let (length, bytes) = (self.check_span(x, y, slice, texels.len()), self.texel_bytes());
        if self.storage.tiles.get().is_some() {
            tile_parts(x, length).for_each(|(x, _)| self.tile(x, y, slice / self.samples()).touch());
        }
        if self.layout() == Layout::Linear {
            // SAFETY: the span is inside the image.
            unsafe { self.address(x, y, slice).copy_from(texels.as_ptr(), length * bytes) };
            return self.storage.solidity.forget();
        }
        for (x, part) in tile_parts(x, length) {
            let (row, texels) = (self.address(x - x % TILE_SIZE, y, slice), texels[part.start * bytes..].as_ptr());
            // SAFETY: as in `read_bytes`.
            for_each_run(x, part.len(), bytes, |stored, plain, length| unsafe {
                row.add(stored).copy_from_nonoverlapping(texels.add(plain), length)
            });
        }
    }

    /// Like `read_bytes`, from the first layer. It averages the samples of colours, and takes the first of integers,
    /// depths and stencil.
    pub fn resolve_bytes(&self, x: u32, y: u32, out: &mut [u8]) {
        let (format, bytes) = (self.format(), self.texel_bytes());
        if self.samples() == 1 || !format.is_color() || format.number.is_integer() {
            return self.read_bytes(x, y, 0, out);
        }
        for (x, part) in tile_parts(x, self.check_span(x, y, 0, out.len())) {
            let out = &mut out[part.start * bytes..part.end * bytes];
            if format.is_rgba8() {
                let mut row = [0; TILE_SIZE as usize];
                self.tile(x, y, 0).rows().read(y, &mut row);
                out.copy_from_slice(bytemuck::cast_slice(&row[(x % TILE_SIZE) as usize..][..part.len()]));
                continue;
            }
            let [mut mean, mut colors] = [[[0.0; 4]; TILE_SIZE as usize]; 2];
            for sample in 0..self.samples() {
                self.read_colors(x, y, sample, &mut colors[..part.len()]);
                mean.as_flattened_mut()
                    .iter_mut()
                    .zip(colors.as_flattened())
                    .for_each(|(mean, value)| *mean += value / f64::from(self.samples()));
            }
            format.encode(&mean[..part.len()], out);
        }
    }

    /// Converts a span a tile's width at a time. `read` fills the stored texels from a column on.
    #[inline(always)]
    fn read_as<T>(&self, x: u32, out: &mut [T], read: impl Fn(u32, &mut [u8]), convert: fn(Format, &[u8], &mut [T])) {
        let mut stored: TileBytes = [0; _];
        for (x, part) in tile_parts(x, out.len()) {
            let stored = &mut stored[..part.len() * self.texel_bytes()];
            read(x, stored);
            convert(self.format(), stored, &mut out[part]);
        }
    }

    #[inline(always)]
    fn write_as<T>(&self, x: u32, y: u32, slice: u32, values: &[T], convert: fn(Format, &[T], &mut [u8])) {
        let mut stored: TileBytes = [0; _];
        for (x, part) in tile_parts(x, values.len()) {
            let stored = &mut stored[..part.len() * self.texel_bytes()];
            convert(self.format(), &values[part], stored);
            self.write_bytes(x, y, slice, stored);
        }
    }

    pub fn read_colors(&self, x: u32, y: u32, slice: u32, out: &mut [Color]) {
        self.read_as(x, out, |x, stored| self.read_bytes(x, y, slice, stored), Format::decode);
    }

    pub fn resolve_colors(&self, x: u32, y: u32, out: &mut [Color]) {
        self.read_as(x, out, |x, stored| self.resolve_bytes(x, y, stored), Format::decode);
    }

    pub fn write_colors(&self, x: u32, y: u32, slice: u32, colors: &[Color]) {
        self.write_as(x, y, slice, colors, Format::encode);
    }

    pub fn color_at(&self, x: u32, y: u32) -> Color {
        let mut color = [UNSET];
        self.resolve_colors(x, y, &mut color);
        color[0]
    }

    /// Reads a word for each texel, as `Format::to_words` gives it.
    pub fn read_span(&self, x: u32, y: u32, slice: u32, out: &mut [u32]) {
        self.read_as(x, out, |x, stored| self.read_bytes(x, y, slice, stored), Format::to_words);
    }

    pub fn read_resolved(&self, x: u32, y: u32, out: &mut [u32]) {
        self.read_as(x, out, |x, stored| self.resolve_bytes(x, y, stored), Format::to_words);
    }

    pub fn write_span(&self, x: u32, y: u32, slice: u32, words: &[u32]) {
        match self.texel_bytes() == 4 && self.format().fits_words() {
            true => self.write_bytes(x, y, slice, bytemuck::cast_slice(words)),
            false => self.write_as(x, y, slice, words, Format::from_words),
        }
    }

    /// Takes all the texels of an image of the same size and format.
    pub fn copy_from(&self, source: &Image) {
        let mut row = vec![0; self.width() as usize * self.texel_bytes()];
        for (slice, y) in
            (0..self.layers() * self.samples()).flat_map(|slice| (0..self.height()).map(move |y| (slice, y)))
        {
            source.read_bytes(0, y, slice, &mut row);
            self.write_bytes(0, y, slice, &row);
        }
    }
}
