//! Adds finished primitives to the bins of the tiles that they may touch.

use super::clip::Corner;
use super::general::{Origin, Sink, signed_area};
use crate::image::tiling::TILE_SHIFT;
use crate::pipeline::layout::{SUBPIXEL_BITS, SUBPIXELS};
use crate::raster::area::Area;
use crate::raster::bins::{Binner, Primitive, Shape};
use crate::raster::command::Style;
use crate::raster::measure::{LineWalk, pixels_around};
use crate::raster::vertices::Vertices;

pub struct Placer<'a> {
    pub style: &'a Style,
    pub command: u16,
    pub binner: &'a mut Binner,
    stipple_counter: u32,
    line_margin: i32,
}

impl<'a> Placer<'a> {
    #[inline(always)]
    pub fn new(style: &'a Style, command: u16, binner: &'a mut Binner) -> Placer<'a> {
        Placer { style, command, binner, stipple_counter: 0, line_margin: style.line_margin() }
    }

    /// Bins a convex shape that lies within `margin` subpixels of the outline through the points.
    #[inline(always)]
    pub fn bin<const N: usize>(&mut self, primitive: Primitive, pixels: Area, points: [[i32; 2]; N], margin: i32) {
        let tiles = pixels.tiles();
        match tiles.size() {
            [1, 1] => self.binner.add_to_tile(primitive, tiles.min),
            [1, _] | [_, 1] | [2, 2] => self.binner.add(primitive, tiles, |_| [i32::MIN, i32::MAX]),
            _ => self.bin_by_rows(primitive, tiles, &points, margin),
        }
    }

    /// Long thin shapes miss most of the tiles in their bounding box.
    fn bin_by_rows(&mut self, primitive: Primitive, tiles: Area, points: &[[i32; 2]], margin: i32) {
        const TILE: f32 = (1 << (TILE_SHIFT + SUBPIXEL_BITS)) as f32;
        // A pixel more covers the rounding here.
        let margin = (margin + SUBPIXELS) as f32 / TILE;
        let mut edges = [[0.0; 4]; 3];
        for (n, edge) in edges.iter_mut().enumerate() {
            let (a, b) = (points[n % points.len()], points[(n + 1) % points.len()]);
            let (low, high) = if a[1] <= b[1] { (a, b) } else { (b, a) };
            let slope = (high[0] - low[0]) as f32 / (high[1] - low[1]).max(1) as f32;
            *edge = [low[0] as f32 / TILE, low[1] as f32 / TILE, (high[1] - low[1]).max(1) as f32 / TILE, slope];
        }
        self.binner.add(primitive, tiles, |row| {
            let (mut left, mut right) = (f32::MAX, f32::MIN);
            for [x, y, height, slope] in edges {
                let (from, to) = (row as f32 - margin - y, row as f32 + 1.0 + margin - y);
                let (from, to) = (if from > 0.0 { from } else { 0.0 }, if to < height { to } else { height });
                for end in [x + from * slope, x + to * slope] {
                    left = if from <= to && end < left { end } else { left };
                    right = if from <= to && end > right { end } else { right };
                }
            }
            // Tiles are not at negative places, so truncating is as good as rounding down.
            [(left - margin) as i32, (right + margin + 1.0) as i32]
        });
    }

    fn place<const N: usize>(&mut self, primitive: Primitive, bounds: Area, points: [[i32; 2]; N], margin: i32) {
        let pixels = pixels_around(points, margin).intersect(bounds);
        if !pixels.is_empty() {
            self.bin(primitive, pixels, points, margin);
        }
    }

    fn primitive(&self, shape: Shape, [a, b, c]: [u32; 3], origin: Origin, detail: u32) -> Primitive {
        Primitive {
            detail: detail as u16,
            ..Primitive::new(self.command, shape, [a, b, c, origin.provoking], origin.is_back)
        }
    }
}

impl Sink for Placer<'_> {
    fn point(&mut self, vertices: &Vertices, vertex: u32, origin: Origin) {
        let margin = (self.style.point_size(vertices, vertex) / 2.0 * SUBPIXELS as f32) as i32 + 2 * SUBPIXELS;
        self.place(
            self.primitive(Shape::Point, [vertex; 3], origin, 0),
            self.style.bounds,
            [vertices.position(vertex)],
            margin,
        );
    }

    #[inline]
    fn line(&mut self, vertices: &Vertices, [from, to]: [u32; 2], origin: Origin, restarts_stipple: bool) {
        let ends = [vertices.position(from), vertices.position(to)];
        if restarts_stipple {
            self.stipple_counter = 0;
        }
        let counter = self.stipple_counter;
        if let Some(stipple) = self.style.raster.line_stipple {
            self.stipple_counter = (counter + LineWalk::new(ends).length()) % (16 * u32::from(stipple.factor.max(1)));
        }
        if ends[0] != ends[1] {
            let primitive = self.primitive(Shape::Line, [from, to, from], origin, counter);
            self.place(primitive, self.style.bounds, ends, self.line_margin);
        }
    }

    fn polygon(&mut self, vertices: &Vertices, corners: &[Corner], origin: Origin) {
        let last = corners.len() - 1;
        for n in 1..last {
            let mut triangle = [corners[0].0, corners[n].0, corners[n + 1].0];
            let mut boundaries = [n == 1 && corners[0].1, corners[n].1, n + 1 == last && corners[last].1];
            let points = triangle.map(|vertex| vertices.position(vertex));
            let area = signed_area(points);
            if area < 0 {
                triangle.swap(1, 2);
                boundaries.swap(0, 2);
            }
            if area != 0 {
                let detail = boundaries.iter().rev().fold(0, |bits, &is_boundary| bits << 1 | u32::from(is_boundary));
                let detail = if self.style.smooths_polygons() { detail } else { 0 };
                let primitive = self.primitive(Shape::Triangle, triangle, origin, detail);
                self.place(primitive, self.style.polygon_bounds, points, self.style.polygon_margin());
            }
        }
    }
}
