//! One primitive at a time: clipping, culling and polygon modes, for whatever the vector path leaves.

use glam::DVec3;

use super::assemble::{self, Triangle};
use super::clip::{Clipper, Corner};
use super::numbering::Numbering;
use crate::pipeline::layout::{SUBPIXELS, vertex_flag, vertex_word};
use crate::raster::command::{Piece, Style};
use crate::raster::draw::PolygonMode;
use crate::raster::topology::Topology;
use crate::raster::vertices::Vertices;

/// The flags by which all of a primitive's vertices being outside rejects it.
pub const OUTSIDE: i32 = vertex_flag::SIDES | vertex_flag::NEAR | vertex_flag::FAR | vertex_flag::USER_PLANES;

/// What a primitive takes from the one that it was made of.
#[derive(Clone, Copy)]
pub struct Origin {
    pub provoking: u32,
    pub is_back: bool,
}

/// Takes primitives that are ready to be drawn or reported.
pub trait Sink {
    fn point(&mut self, vertices: &Vertices, vertex: u32, origin: Origin);
    fn line(&mut self, vertices: &Vertices, ends: [u32; 2], origin: Origin, restarts_stipple: bool);
    fn polygon(&mut self, vertices: &Vertices, corners: &[Corner], origin: Origin);
}

pub struct General<'a, S> {
    pub style: &'a Style,
    pub vertices: &'a mut Vertices,
    pub corners: &'a mut [Vec<Corner>; 2],
    pub sink: S,
    /// Filled polygons are clipped to the viewport too, and not just confined to it later.
    pub clips_sides: bool,
}

/// Twice the area, positive if counter-clockwise.
#[inline(always)]
pub fn signed_area([a, b, c]: [[i32; 2]; 3]) -> i64 {
    i64::from(b[0] - a[0]) * i64::from(c[1] - a[1]) - i64::from(c[0] - a[0]) * i64::from(b[1] - a[1])
}

impl<S: Sink> General<'_, S> {
    pub fn piece(&mut self, piece: &Piece, vertices: &[u32]) {
        let (raster, mut numbering) = (&self.style.raster, Numbering::of(self.style, piece));
        if piece.topology.is_polygon() {
            return assemble::triangles(piece, vertices, raster, |triangle| {
                let triangle =
                    numbering.as_mut().map_or(triangle, |numbering| numbering.triangle(self.vertices, triangle));
                self.triangle(triangle);
            });
        }
        let mut origin = |vertices: &mut Vertices, vertex| Origin {
            provoking: numbering.as_mut().map_or(vertex, |numbering| numbering.next(vertices, vertex)),
            is_back: false,
        };
        match piece.topology {
            Topology::Points => {
                for &vertex in vertices {
                    let origin = origin(self.vertices, vertex);
                    self.point(vertex, origin);
                }
            }
            _ => assemble::lines(piece, vertices, |ends, restarts| {
                let origin = origin(self.vertices, ends[usize::from(!raster.first_vertex_provokes)]);
                self.line(ends, origin, restarts);
            }),
        }
    }

    /// The flags that reject a point or clip a line.
    fn outside(&self) -> i32 {
        if self.style.raster.confines_to_viewport { OUTSIDE & !vertex_flag::SIDES } else { OUTSIDE }
    }

    fn point(&mut self, vertex: u32, origin: Origin) {
        if self.vertices.flags(vertex) & (self.outside() | vertex_flag::UNPROJECTED) == 0 {
            self.sink.point(self.vertices, vertex, origin);
        }
    }

    fn line(&mut self, ends: [u32; 2], origin: Origin, restarts_stipple: bool) {
        let [first, second] = ends.map(|end| self.vertices.flags(end));
        let clipped = match (first | second) & (self.outside() | vertex_flag::UNPROJECTED) {
            0 => Some(ends),
            _ if first & second & self.outside() != 0 => None,
            flags => Clipper { style: self.style, vertices: self.vertices }.line(ends, flags),
        };
        if let Some(clipped) = clipped {
            self.sink.line(self.vertices, clipped, origin, restarts_stipple);
        }
    }

    pub fn triangle(&mut self, triangle: Triangle) {
        let [corners, spare] = &mut *self.corners;
        let (mut any, mut all) = (0, OUTSIDE);
        corners.clear();
        for (n, &vertex) in triangle.vertices[..3].iter().enumerate() {
            let flags = self.vertices.flags(vertex);
            (any, all) = (any | flags, all & flags);
            let is_hidden = triangle.has_edge_flags && flags & vertex_flag::HIDES_EDGE != 0;
            corners.push((vertex, triangle.outline >> n & 1 != 0 && !is_hidden));
        }
        if all != 0 {
            return;
        }
        let crossed =
            any & (OUTSIDE | vertex_flag::UNPROJECTED) & if self.clips_sides { -1 } else { !vertex_flag::SIDES };
        if crossed != 0 {
            Clipper { style: self.style, vertices: self.vertices }.polygon(corners, spare, crossed);
        }
        if corners.len() < 3 {
            return;
        }

        let position = |n: usize| self.vertices.position(corners[n].0);
        let area: i64 = (2..corners.len()).map(|n| signed_area([position(0), position(n - 1), position(n)])).sum();
        let raster = &self.style.raster;
        let is_back = if raster.clockwise_is_front { area >= 0 } else { area <= 0 };
        let (origin, mode) =
            (Origin { provoking: triangle.vertices[3], is_back }, raster.polygon_mode[usize::from(is_back)]);
        if raster.cull[usize::from(is_back)] {
            return;
        }
        if mode == PolygonMode::Fill {
            return self.sink.polygon(self.vertices, corners, origin);
        }
        if raster.offset_enabled[mode as usize] {
            offset_copies(self.style, self.vertices, corners);
        }
        let mut restarts_stipple = triangle.starts_polygon;
        for (n, &(vertex, _)) in corners.iter().enumerate().filter(|(_, corner)| corner.1) {
            if mode == PolygonMode::Point {
                self.sink.point(self.vertices, vertex, origin);
            } else {
                let next = corners.get(n + 1).unwrap_or(&corners[0]).0;
                self.sink.line(self.vertices, [vertex, next], origin, std::mem::take(&mut restarts_stipple));
            }
        }
    }
}

/// Replaces a polygon's vertices with copies that have its depth offset, for the points or lines that stand for it.
fn offset_copies(style: &Style, vertices: &mut Vertices, corners: &mut [Corner]) {
    let place = |n: usize| {
        let [x, y] = vertices.position(corners[n].0).map(|subpixels| f64::from(subpixels) / f64::from(SUBPIXELS));
        DVec3::new(x, y, vertices.float(corners[n].0, vertex_word::Z).into())
    };
    let normal: DVec3 = (2..corners.len()).map(|n| (place(n - 1) - place(0)).cross(place(n) - place(0))).sum();
    let slope = if normal.z == 0.0 { 0.0 } else { normal.x.abs().max(normal.y.abs()) / normal.z.abs() };
    let deepest = (0..corners.len()).map(|n| place(n).z.abs() as f32).fold(0.0, f32::max);
    let offset = style.depth_offset(slope as f32, deepest);
    for (vertex, _) in corners {
        *vertex = vertices.copy(*vertex, style.pipeline.layout.words);
        vertices.0[*vertex as usize / 4 + vertex_word::Z] =
            (vertices.float(*vertex, vertex_word::Z) + offset).to_bits();
    }
}
