//! Turns the glyphs of a server-side font into bitmaps.

use std::borrow::Cow;
use std::ops::Range;

use x11rb::protocol::xproto::{
    Char2b, Charinfo, CreateGCAux, CreateGCRequest, CreatePixmapRequest, FreeGCRequest, FreePixmapRequest,
    GetImageRequest, ImageFormat, ImageOrder, ImageText16Request, PolyFillRectangleRequest, QueryFontReply,
    QueryFontRequest, Rectangle,
};

use super::Server;
use super::link::Request;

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
        let description = self.ask(QueryFontRequest { font })?;
        let glyph = |code: i32| {
            let [byte1, byte2] = u16::try_from(code).ok()?.to_be_bytes();
            self.draw_glyph(font, Char2b { byte1, byte2 }, metrics(&description, code as u16)?)
        };
        Some(codes.map(|code| glyph(code).unwrap_or_default()).collect())
    }

    fn draw_glyph(&self, font: u32, code: Char2b, metrics: Charinfo) -> Option<Glyph> {
        let Charinfo { left_side_bearing: left, right_side_bearing: right, ascent, descent, .. } = metrics;
        let (width, height) = (right.saturating_sub(left).max(0) as u16, ascent.saturating_add(descent).max(0) as u16);
        let mut bits = Vec::new();
        if width > 0 && height > 0 {
            let (drawable, ink, paper) = (self.new_id()?, self.new_id()?, self.new_id()?);
            let create_gc =
                |cid, values| Request::core(CreateGCRequest { cid, drawable, value_list: Cow::Owned(values) });
            let (root, rectangles) = (self.setup.roots[0].root, vec![Rectangle { x: 0, y: 0, width, height }].into());
            let draw = vec![
                Request::core(CreatePixmapRequest { depth: 1, pid: drawable, drawable: root, width, height }),
                create_gc(ink, CreateGCAux::new().foreground(1).background(0).font(font)),
                create_gc(paper, CreateGCAux::new().foreground(0)),
                Request::core(PolyFillRectangleRequest { drawable, gc: paper, rectangles }),
                Request::core(ImageText16Request { drawable, gc: ink, x: -left, y: ascent, string: vec![code].into() }),
                Request::core(FreeGCRequest { gc: ink }),
                Request::core(FreeGCRequest { gc: paper }),
            ];
            let format = ImageFormat::XY_PIXMAP;
            let image =
                self.ask_after(draw, GetImageRequest { format, drawable, x: 0, y: 0, width, height, plane_mask: 1 });
            self.send_later(Request::core(FreePixmapRequest { pixmap: drawable }));
            let image = image?;
            let low_bit_first = self.setup.bitmap_format_bit_order == ImageOrder::LSB_FIRST;
            let rows = image.data.chunks_exact(image.data.len() / usize::from(height)).rev();
            let bytes = rows.flat_map(|row| &row[..usize::from(width.div_ceil(8))]);
            bits.extend(bytes.map(|&byte| if low_bit_first { byte.reverse_bits() } else { byte }));
        }
        let (origin, advance) = ([-f32::from(left), descent.into()], metrics.character_width.into());
        Some(Glyph { width: width.into(), height: height.into(), origin, advance, bits })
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
