//! Compressed blocks of 4 x 4 texels, to and from the plain formats that stand for them.
#![forbid(unsafe_code)]

mod etc;
mod rgtc;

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
}

/// Row after row. A texel's bytes are at the low end of its word.
type Texels = [u32; 16];

impl Codec {
    /// `format` is the plain one, here and below.
    pub fn block_bytes(self, format: Format) -> usize {
        match self {
            Codec::Dxt1 | Codec::Etc2 | Codec::Etc2PunchThrough => 8,
            Codec::Dxt3 | Codec::Dxt5 | Codec::Etc2Alpha => 16,
            Codec::Rgtc | Codec::Eac => 8 * format.components(),
        }
    }

    /// Whether plain texels can be given for it. The specifications do not ask that of ETC.
    pub fn can_encode(self) -> bool {
        self == Codec::Rgtc || self.s3tc().is_some()
    }

    fn s3tc(self) -> Option<texpresso::Format> {
        match self {
            Codec::Dxt1 => Some(texpresso::Format::Bc1),
            Codec::Dxt3 => Some(texpresso::Format::Bc2),
            Codec::Dxt5 => Some(texpresso::Format::Bc3),
            _ => None,
        }
    }

    fn decode(self, format: Format, block: &[u8]) -> Texels {
        if let Some(s3tc) = self.s3tc() {
            return s3tc.decompress_block(block).map(u32::from_le_bytes);
        }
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

    /// Decodes the blocks of a rectangle of a layer, whose corner is on a block boundary.
    pub fn decompress(self, blocks: &[u8], image: &Image, [x, y, layer]: [u32; 3], [width, height]: [u32; 2]) {
        let (format, bytes, across) = (image.format(), image.texel_bytes(), width.div_ceil(4) as usize);
        let mut rows = [(); 4].map(|()| vec![[0; 4]; across]);
        for (bottom, blocks) in
            (0..height).step_by(4).zip(blocks.chunks_exact(across.max(1) * self.block_bytes(format)))
        {
            for (column, block) in blocks.chunks_exact(self.block_bytes(format)).enumerate().take(across) {
                let texels: [[u32; 4]; 4] = bytemuck::cast(self.decode(format, block));
                rows.iter_mut().zip(texels).for_each(|(row, texels)| row[column] = texels);
            }
            for (line, row) in (bottom..height).zip(&mut rows) {
                let row: &mut [u8] = bytemuck::cast_slice_mut(row);
                if bytes < 4 {
                    (1..width as usize).for_each(|texel| row.copy_within(4 * texel..4 * texel + bytes, bytes * texel));
                }
                image.write_bytes(x, y + line, layer, &row[..width as usize * bytes]);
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
            let mut texels = [[0xff; 4]; 16];
            for (index, texel) in (0..).zip(&mut texels) {
                image.read_bytes(
                    (left + index % 4).min(width - 1),
                    (bottom + index / 4).min(height - 1),
                    layer,
                    &mut texel[..bytes],
                );
                texel[3] |= if format.base == Base::Rgb { 0xff } else { 0 };
            }
            match self.s3tc() {
                Some(s3tc) => s3tc.compress_block_masked(texels, 0xffff, texpresso::Params::default(), block),
                None => {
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
        row.iter_mut().for_each(|texel| *texel = if *texel >> 31 != 0 { *texel | 0xff00_0000 } else { 0 });
        image.write_span(0, y, layer, &row);
    }
}
