//! Turns the glyphs of a server-side font into bitmaps.

use std::ops::Range;

use x11rb::connection::Connection;
use x11rb::errors::ReplyOrIdError;
use x11rb::protocol::xproto::{
    Char2b, Charinfo, ConnectionExt as _, CreateGCAux, GcontextWrapper, ImageFormat, ImageOrder, PixmapWrapper,
    QueryFontReply,
};

use super::Server;

/// The arguments of a `glBitmap`, with rows of whole bytes and the leftmost pixel in the top bit.
#[derive(Default)]
pub struct Glyph {
    pub width: i32,
    pub height: i32,
    pub origin: [f32; 2],
    pub advance: f32,
    pub bits: Vec<u8>,
}

impl Server {
    /// `None` if there is no such font. A code that the font lacks gets an empty glyph.
    pub fn glyphs(&self, font: u32, codes: Range<i32>) -> Option<Vec<Glyph>> {
        let description = self.connection.query_font(font).ok()?.reply().ok()?;
        let glyph = |code: i32| {
            let [byte1, byte2] = u16::try_from(code).ok()?.to_be_bytes();
            self.draw_glyph(font, Char2b { byte1, byte2 }, metrics(&description, code as u16)?).ok()
        };
        Some(codes.map(|code| glyph(code).unwrap_or_default()).collect())
    }

    fn draw_glyph(&self, font: u32, code: Char2b, metrics: Charinfo) -> Result<Glyph, ReplyOrIdError> {
        let (connection, setup) = (&self.connection, self.connection.setup());
        let Charinfo { left_side_bearing: left, right_side_bearing: right, ascent, descent, .. } = metrics;
        let (width, height) = (right.saturating_sub(left).max(0) as u16, ascent.saturating_add(descent).max(0) as u16);
        let mut bits = Vec::new();
        if width > 0 && height > 0 {
            let pixmap = PixmapWrapper::create_pixmap(connection, 1, setup.roots[0].root, width, height)?;
            let ink = CreateGCAux::new().foreground(1).background(0).font(font);
            let (paper, target) = (CreateGCAux::new().foreground(0), pixmap.pixmap());
            let [ink, paper] = [ink, paper].map(|values| GcontextWrapper::create_gc(connection, target, &values));
            let whole = x11rb::protocol::xproto::Rectangle { x: 0, y: 0, width, height };
            connection.poly_fill_rectangle(target, paper?.gcontext(), &[whole])?.ignore_error();
            connection.image_text16(target, ink?.gcontext(), -left, ascent, &[code])?.ignore_error();
            let image = connection.get_image(ImageFormat::XY_PIXMAP, target, 0, 0, width, height, 1)?.reply()?;
            let low_bit_first = setup.bitmap_format_bit_order == ImageOrder::LSB_FIRST;
            let rows = image.data.chunks_exact(image.data.len() / usize::from(height)).rev();
            let bytes = rows.flat_map(|row| &row[..usize::from(width.div_ceil(8))]);
            bits.extend(bytes.map(|&byte| if low_bit_first { byte.reverse_bits() } else { byte }));
        }
        let (origin, advance) = ([-f32::from(left), descent.into()], metrics.character_width.into());
        Ok(Glyph { width: width.into(), height: height.into(), origin, advance, bits })
    }
}

fn metrics(font: &QueryFontReply, code: u16) -> Option<Charinfo> {
    let [row, column] = if font.max_byte1 == 0 { [0, code] } else { code.to_be_bytes().map(u16::from) };
    let (rows, columns) =
        (u16::from(font.min_byte1)..=font.max_byte1.into(), font.min_char_or_byte2..=font.max_char_or_byte2);
    (rows.contains(&row) && columns.contains(&column)).then_some(())?;
    let index = usize::from(row - rows.start()) * columns.len() + usize::from(column - columns.start());
    Some(font.char_infos.get(index).copied().unwrap_or(font.min_bounds))
}
