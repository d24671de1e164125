//! Compressed blocks of texels, to and from the plain formats that stand for them.
#![forbid(unsafe_code)]

mod astc;
mod bptc;
mod etc;
mod rgtc;

pub use astc::ASTC_FOOTPRINTS;

use super::rows::OPAQUE;
use super::{Base, Format, Image, Number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    /// S3TC.
    Dxt1,
    Dxt3,
    Dxt5,
    /// One block for each component.
    Rgtc,
    /// ETC1 is a part of it.
    Etc2,
    Etc2PunchThrough,
    /// A block of alpha, then one of colour.
    Etc2Alpha,
    /// One block for each component.
    Eac,
    Bptc,
    BptcFloat {
        is_signed: bool,
    },
    /// With an index into `ASTC_FOOTPRINTS`.
    Astc(u8),
}

/// Row after row. A texel's bytes are at the low end of its word.
type Texels = [u32; 16];

impl Codec {
    /// `format` is the plain one, here and below.
    pub fn block_bytes(self, format: Format) -> usize {
        match self {
            Codec::Dxt1 | Codec::Etc2 | Codec::Etc2PunchThrough => 8,
            Codec::Dxt3 | Codec::Dxt5 | Codec::Etc2Alpha => 16,
            Codec::Bptc | Codec::BptcFloat { .. } | Codec::Astc(_) => 16,
            Codec::Rgtc | Codec::Eac => 8 * format.components(),
        }
    }

    /// In texels, across and up.
    pub fn block_size(self) -> [u32; 2] {
        if let Codec::Astc(footprint) = self { ASTC_FOOTPRINTS[usize::from(footprint)] } else { [4; 2] }
    }

    /// Whether plain texels can be given for it. The specifications do not ask that of ETC or ASTC.
    pub fn can_encode(self) -> bool {
        matches!(self, Codec::Rgtc | Codec::Bptc | Codec::BptcFloat { .. }) || self.s3tc_encoder().is_some()
    }

    fn s3tc_encoder(self) -> Option<texpresso::Format> {
        match self {
            Codec::Dxt1 => Some(texpresso::Format::Bc1),
            Codec::Dxt3 => Some(texpresso::Format::Bc2),
            Codec::Dxt5 => Some(texpresso::Format::Bc3),
            _ => None,
        }
    }

    /// For RGTC and ETC.
    fn decode_words(self, format: Format, block: &[u8]) -> Texels {
        let (halves, is_signed) = (block.as_chunks::<8>().0, format.number == Number::Snorm);
        let components = |decode: fn([u8; 8], bool) -> Texels| {
            let each = halves
                .iter()
                .enumerate()
                .map(|(component, &half)| decode(half, is_signed).map(|bits| bits << format.shift(component)));
            each.fold([0; 16], merge)
        };
        match self {
            Codec::Rgtc => components(rgtc::decode),
            Codec::Eac => components(etc::eleven_bits),
            Codec::Etc2Alpha => {
                merge(etc::alphas(halves[0]), etc::colors(halves[1], false).map(|color| color & 0xff_ffff))
            }
            _ => etc::colors(halves[0], self == Codec::Etc2PunchThrough),
        }
    }

    /// Writes a block's texels to rows that are `pitch` bytes apart.
    fn decode(self, format: Format, block: &[u8], rows: &mut [u8], pitch: usize) {
        match (self, block.first_chunk()) {
            (Codec::Dxt1, _) => bcdec_rs::bc1(block, rows, pitch),
            (Codec::Dxt3, _) => bcdec_rs::bc2(block, rows, pitch),
            (Codec::Dxt5, _) => bcdec_rs::bc3(block, rows, pitch),
            (Codec::Bptc, _) => bcdec_rs::bc7(block, rows, pitch),
            (Codec::BptcFloat { is_signed }, _) => {
                let mut halves = [[[0; 3]; 4]; 4];
                bcdec_rs::bc6h_half(block, halves.as_flattened_mut().as_flattened_mut(), 12, is_signed);
                for (row, texels) in rows.chunks_mut(pitch).zip(halves) {
                    row[..32]
                        .copy_from_slice(bytemuck::bytes_of(&texels.map(|[red, green, blue]| [red, green, blue, 0])));
                }
            }
            (Codec::Astc(_), Some(block)) => {
                let [across, up] = self.block_size();
                let texels = astc::decode(block, [across, up], format.number == Number::Srgb);
                for (row, texels) in rows.chunks_mut(pitch).zip(texels.chunks_exact(across as usize)).take(up as usize)
                {
                    row[..4 * texels.len()].copy_from_slice(texels.as_flattened());
                }
            }
            _ => {
                let texels: [[u32; 4]; 4] = bytemuck::cast(self.decode_words(format, block));
                for (row, texels) in rows.chunks_mut(pitch).zip(texels) {
                    match format.bytes() {
                        1 => row[..4].copy_from_slice(&texels.map(|texel| texel as u8)),
                        2 => row[..8].copy_from_slice(bytemuck::bytes_of(&texels.map(|texel| texel as u16))),
                        _ => row[..16].copy_from_slice(bytemuck::bytes_of(&texels)),
                    }
                }
            }
        }
    }

    /// Decodes the blocks of a rectangle of a layer, whose corner is on a block boundary.
    pub fn decompress(self, blocks: &[u8], image: &Image, [x, y, layer]: [u32; 3], [width, height]: [u32; 2]) {
        let (format, [across, up]) = (image.format(), self.block_size());
        let (columns, step) = (width.div_ceil(across).max(1) as usize, across as usize * format.bytes());
        let (pitch, block_bytes) = (columns * step, self.block_bytes(format));
        let mut rows = vec![0; pitch * up as usize];
        for (bottom, blocks) in (0..height).step_by(up as usize).zip(blocks.chunks_exact(columns * block_bytes)) {
            for (column, block) in blocks.chunks_exact(block_bytes).enumerate() {
                self.decode(format, block, &mut rows[column * step..], pitch);
            }
            for (line, row) in (bottom..height).zip(rows.chunks_exact(pitch)) {
                image.write_bytes(x, y + line, layer, &row[..width as usize * format.bytes()]);
            }
        }
    }

    /// Encodes a whole image into `blocks`.
    pub fn compress(self, image: &Image, blocks: &mut [u8]) {
        let ([width, height, layers], format, bytes) = (image.size(), image.format(), image.texel_bytes());
        let corners = (0..layers).flat_map(|layer| {
            (0..height).step_by(4).flat_map(move |y| (0..width).step_by(4).map(move |x| [x, y, layer]))
        });
        for ([left, bottom, layer], block) in corners.zip(blocks.chunks_exact_mut(self.block_bytes(format))) {
            // Texels past the edge repeat the last.
            let mut stored = [[0xff; 8]; 16];
            for (index, texel) in (0..).zip(&mut stored) {
                image.read_bytes(
                    (left + index % 4).min(width - 1),
                    (bottom + index / 4).min(height - 1),
                    layer,
                    &mut texel[..bytes],
                );
            }
            let opaque = if format.base == Base::Rgb { 0xff } else { 0 };
            let texels = stored.map(|[red, green, blue, alpha, ..]| [red, green, blue, alpha | opaque]);
            match (self, self.s3tc_encoder()) {
                (Codec::Bptc, _) => block.copy_from_slice(&bptc::encode(texels)),
                (Codec::BptcFloat { is_signed }, _) => {
                    block.copy_from_slice(&bptc::encode_halves(bytemuck::cast(stored), is_signed))
                }
                (_, Some(s3tc)) => s3tc.compress_block_masked(texels, 0xffff, texpresso::Params::default(), block),
                _ => {
                    for (component, half) in block.as_chunks_mut().0.iter_mut().enumerate() {
                        *half = rgtc::encode(texels.map(|texel| texel[component]), format.number == Number::Snorm);
                    }
                }
            }
        }
    }
}

fn merge(first: Texels, second: Texels) -> Texels {
    std::array::from_fn(|index| first[index] | second[index])
}

/// Makes each texel opaque or transparent black, as DXT1 does.
pub fn punch_through(image: &Image) {
    let (image, mut row) = (image.clone().with_curve(false), vec![0; image.width() as usize]);
    for (layer, y) in (0..image.layers()).flat_map(|layer| (0..image.height()).map(move |y| (layer, y))) {
        image.read_span(0, y, layer, &mut row);
        row.iter_mut().for_each(|texel| *texel = if *texel >> 31 != 0 { *texel | OPAQUE } else { 0 });
        image.write_span(0, y, layer, &row);
    }
}
