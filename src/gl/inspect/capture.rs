//! FRISKET_CAPTURE: saves a frame's colour, depth and stencil as PNG files.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;

use super::paint::{Picture, color_picture, depth_picture, stencil_picture, texels};
use crate::raster::{Device, Framebuffer};

/// Takes texels and their width.
type Painter = fn(&[u32], usize) -> Picture;

pub fn save(device: &mut Device, buffers: &Framebuffer, folder: &Path, frame: u64) -> io::Result<()> {
    let planes: [(_, _, Painter); 3] = [
        ("color", &buffers.colors[0], color_picture),
        ("depth", &buffers.depth, depth_picture),
        ("stencil", &buffers.stencil, stencil_picture),
    ];
    fs::create_dir_all(folder)?;
    for (name, image, paint) in planes {
        let Some(image) = image.as_ref().filter(|image| image.width() > 0 && image.height() > 0) else { continue };
        device.wait_to_read(image);
        paint(&texels(image, 1), image.width() as usize)
            .write(BufWriter::new(File::create(folder.join(format!("frame-{frame:04}-{name}.png")))?))?;
    }
    Ok(())
}
