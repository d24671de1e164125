//! ASTC in its LDR profile.

use basisu::astc::{decode, unpack};

#[rustfmt::skip]
pub const ASTC_FOOTPRINTS: [[u32; 2]; 14] = [
    [4, 4], [5, 4], [5, 5], [6, 5], [6, 6], [8, 5], [8, 6],
    [8, 8], [10, 5], [10, 6], [10, 8], [10, 10], [12, 10], [12, 12],
];

const ERROR_COLOR: [u8; 4] = [0xff, 0, 0xff, 0xff];

const HDR_ENDPOINT_MODES: [u8; 6] = [2, 3, 7, 11, 14, 15];

/// The bits of an endpoint mode that give its number of values. With no others set, it is an LDR mode.
const ENDPOINT_CLASS: u8 = 0b1100;

/// A block with fewer texels doubles its coordinates to find their partitions.
const SMALL_BLOCK_TEXELS: u32 = 31;

/// Row after row, with no gaps.
type Texels = [[u8; 4]; decode::MAX_BLOCK_TEXELS];

pub fn decode(block: &[u8; 16], size: [u32; 2], is_srgb: bool) -> Texels {
    decode_legal(block, size, is_srgb).unwrap_or([ERROR_COLOR; _])
}

fn decode_legal(block: &[u8; 16], [across, up]: [u32; 2], is_srgb: bool) -> Option<Texels> {
    let mut block = unpack::unpack_block(block, across, up)?;
    // Only the partitions in an HDR mode get the error colour (KHR_texture_compression_astc_hdr, "LDR/HDR Decoding"),
    // but the decoder would refuse the block. It gets an LDR mode with as many values in their place.
    let is_hdr = block.color_endpoint_modes.map(|mode| HDR_ENDPOINT_MODES.contains(&mode));
    for (mode, _) in block.color_endpoint_modes.iter_mut().zip(is_hdr).filter(|&(_, is_hdr)| is_hdr) {
        *mode &= ENDPOINT_CLASS;
    }
    let mut texels: Texels = [[0; 4]; _];
    decode::decode_block_ldr8(&block, across, up, is_srgb, &mut texels)?;
    if is_hdr.contains(&true) {
        let (seed, count, is_small) = (block.partition_id, block.num_partitions, across * up < SMALL_BLOCK_TEXELS);
        for (at, texel) in (0..across * up).zip(&mut texels) {
            let partition = match count {
                1 => 0,
                _ => decode::compute_texel_partition(seed, at % across, at / across, 0, count, is_small),
            };
            if is_hdr[partition as usize] {
                *texel = ERROR_COLOR;
            }
        }
    }
    Some(texels)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_partition_in_an_hdr_mode_gets_the_error_color() {
        let mut block = unpack::LogAstcBlock {
            grid_width: 4,
            grid_height: 4,
            weight_ise_range: 2,
            endpoint_ise_range: unpack::LAST_VALID_ENDPOINT_ISE_RANGE,
            num_partitions: 2,
            partition_id: 1,
            color_endpoint_modes: [0, 2, 0, 0],
            ..Default::default()
        };
        block.endpoints[..2].fill(200);
        let texels = decode(&basisu::astc::pack::pack_astc_block(&block).unwrap(), [12, 12], false);
        let count = |color| texels.iter().filter(|&&texel| texel == color).count();
        let (grey, wrong) = (count([200, 200, 200, 255]), count(ERROR_COLOR));
        assert!(grey > 0 && wrong > 0 && grey + wrong == texels.len(), "{grey} and {wrong}");
    }
}
