//! S3TC blocks to and from texels.

pub use texpresso::Format as Codec;

use crate::image::Image;

/// Decodes the blocks of a rectangle whose corner is on a block boundary.
pub fn decompress(codec: Codec, blocks: &[u8], image: &Image, [x, y]: [u32; 2], [width, height]: [u32; 2]) {
    let across = width.div_ceil(4) as usize;
    let mut rows = [(); 4].map(|()| vec![[0; 4]; across]);
    for (bottom, blocks) in (0..height).step_by(4).zip(blocks.chunks_exact(across.max(1) * codec.block_size())) {
        for (column, block) in blocks.chunks_exact(codec.block_size()).enumerate().take(across) {
            let texels: [[u32; 4]; 4] = bytemuck::cast(codec.decompress_block(block).map(u32::from_le_bytes));
            rows.iter_mut().zip(texels).for_each(|(row, texels)| row[column] = texels);
        }
        for (line, row) in (bottom..height).zip(&rows) {
            image.write_span(x, y + line, 0, &row.as_flattened()[..width as usize]);
        }
    }
}

/// Encodes a whole image into `blocks`.
pub fn compress(codec: Codec, image: &Image, blocks: &mut [u8]) {
    let (width, height) = (image.width(), image.height());
    let (across, params) = (width.div_ceil(4), texpresso::Params::default());
    for (index, block) in (0..across * height.div_ceil(4)).zip(blocks.chunks_exact_mut(codec.block_size())) {
        let (left, bottom) = (index % across * 4, index / across * 4);
        let (mut texels, mut present, columns) = ([0; 16], 0, (width - left).min(4) as usize);
        for (row, y) in (bottom..height).take(4).enumerate() {
            image.read_span(left, y, 0, &mut texels[4 * row..][..columns]);
            present |= ((1 << columns) - 1) << (4 * row);
        }
        codec.compress_block_masked(texels.map(u32::to_le_bytes), present, params, block);
    }
}

/// Makes each texel opaque or transparent black, as DXT1 does.
pub fn punch_through(image: &Image) {
    for y in 0..image.height() {
        image.fill_span(0, y, 0, image.width() as usize, |row| {
            row.iter_mut().for_each(|texel| *texel = if *texel >> 31 != 0 { *texel | 0xff00_0000 } else { 0 });
        });
    }
}
