//! Sets up points, lines and pixel rectangles for one tile, and lists the cells that each covers.

use glam::Vec2;

use super::Run;
use super::batch::Batch;
use super::cells::EVERY_SAMPLE;
use super::spans::RowEdges;
use super::triangles::edges_between;
use crate::ir::LANES;
use crate::pipeline::layout::{Records, SAMPLE_OFFSETS, SUBPIXEL_BITS, SUBPIXELS, vertex_word};
use crate::raster::area::Area;
use crate::raster::bins::{Primitive, Shape};
use crate::raster::command::Source;
use crate::raster::measure::{HALF_PIXEL, LineWalk, first_pixel};
use crate::raster::simd::Ints;

/// A plane of full coverage.
pub const SOLID: [f32; 3] = [1.0, 0.0, 0.0];

const NO_STIPPLE: Option<fn(u32, u32) -> u32> = None;

impl Records {
    pub(super) fn set_smoothing(&mut self, lane: usize, planes: [[f32; 3]; 4], radius: f32) {
        for (field, value) in self.smooth_planes.as_flattened_mut().iter_mut().zip(planes.as_flattened()) {
            field[lane] = *value;
        }
        self.smooth_radius[lane] = radius;
    }

    /// Sets planes that run from the first vertex to the second as `per_pixel . offset` goes from 0 to 1.
    #[inline(always)]
    fn set_planes(&mut self, lane: usize, run: &Run, primitive: &Primitive, per_pixel: Vec2) {
        let vertices = &run.chunk.vertices;
        let [first, second, ..] = primitive.vertices;
        let (z, inverse_w) = (vertices.float(first, vertex_word::Z), vertices.float(first, vertex_word::INVERSE_W));
        let (end_z, end_inverse_w) =
            (vertices.float(second, vertex_word::Z), vertices.float(second, vertex_word::INVERSE_W));
        let origin = run.position(first);
        (self.depth[0][lane], self.inverse_w[0][lane]) = (z, inverse_w);
        for axis in 0..2 {
            self.origin[axis][lane] = (origin[axis] - HALF_PIXEL) as f32 / SUBPIXELS as f32;
            self.depth[1 + axis][lane] = per_pixel[axis] * (end_z - z);
            self.inverse_w[1 + axis][lane] = per_pixel[axis] * (end_inverse_w - inverse_w);
            (self.weights[0][axis][lane], self.weights[1][axis][lane]) = (per_pixel[axis] * end_inverse_w, 0.0);
        }
        for corner in 0..4 {
            self.vertices[corner][lane] = primitive.vertices[corner] as i32;
        }
        // Two-sided stencil keeps a polygon's face in point and line mode; everything else faces front.
        (self.back[lane], self.sprite_scale[lane]) = (-i32::from(primitive.is_back), 0.0);
        if run.style.pipeline.options.smooth {
            self.set_smoothing(lane, [SOLID; 4], f32::MAX);
        }
    }
}

impl Run<'_> {
    /// In subpixels from the tile's corner.
    #[inline(always)]
    fn position(&self, vertex: u32) -> [i32; 2] {
        let [x, y] = self.chunk.vertices.position(vertex);
        [x - (self.tile.min[0] << SUBPIXEL_BITS), y - (self.tile.min[1] << SUBPIXEL_BITS)]
    }

    /// Each place in a pixel that is tested, with the samples that take its result.
    fn sample_passes(&self) -> impl Iterator<Item = ([i32; 2], u32)> + use<> {
        let is_spread = self.style.is_multisampled();
        let passes = (0..if is_spread { SAMPLE_OFFSETS.len() } else { 1 }).map(|n| (SAMPLE_OFFSETS[n], 1 << (8 * n)));
        passes.map(move |pass| if is_spread { pass } else { ([0, 0], EVERY_SAMPLE) })
    }
}

impl Batch {
    #[inline(always)]
    pub fn add_shapes<const NATIVE: bool>(&mut self, run: &Run, block: &[Primitive]) {
        for (lane, primitive) in block.iter().enumerate().take(LANES) {
            match (primitive.shape, &run.draw.source) {
                (Shape::Line, _) => self.add_line::<NATIVE>(run, primitive, lane),
                (_, Source::Rectangle { area, .. }) => {
                    self.open_records().set_planes(lane, run, primitive, Vec2::ZERO);
                    self.map_area::<NATIVE>(run, area.moved([-run.tile.min[0], -run.tile.min[1]]), EVERY_SAMPLE);
                    self.close_mapped_group(run, lane, NO_STIPPLE);
                }
                _ => self.add_point::<NATIVE>(run, primitive, lane),
            }
        }
        self.close_records();
    }

    #[inline(always)]
    fn map_area<const NATIVE: bool>(&mut self, run: &Run, area: Area, samples: u32) {
        let area = area.intersect(run.bounds);
        if !area.is_empty() {
            self.spare_cells.push_area::<NATIVE>(area);
            self.map.absorb(&mut self.spare_cells, samples);
        }
    }

    #[inline(always)]
    fn add_point<const NATIVE: bool>(&mut self, run: &Run, primitive: &Primitive, lane: usize) {
        let (style, vertex) = (run.style, primitive.vertices[0]);
        let size = style.point_size(&run.chunk.vertices, vertex);
        let records = self.open_records();
        records.set_planes(lane, run, primitive, Vec2::ZERO);
        records.sprite_scale[lane] = 1.0 / size;
        let mut reach = size / 2.0;
        if style.smooths_points() {
            reach += 0.5;
            records.set_smoothing(lane, [SOLID; 4], reach);
        } else if style.is_multisampled() && style.pipeline.options.smooth {
            let shrunk = (style.derived_point_size(&run.chunk.vertices, vertex) / size).min(1.0);
            records.set_smoothing(lane, [[shrunk * shrunk, 0.0, 0.0], SOLID, SOLID, SOLID], f32::MAX);
        }

        let [x, y] = run.position(vertex);
        // The specification rounds a plain point's place up where it falls between two pixels.
        let nudge = i32::from(!style.is_multisampled() && !style.raster.point_sprite);
        let reach = (reach * SUBPIXELS as f32) as i32;
        for (offset, samples) in run.sample_passes() {
            let (x, y) = (x - offset[0] + nudge, y - offset[1] + nudge);
            let (min, max) =
                ([first_pixel(x - reach), first_pixel(y - reach)], [first_pixel(x + reach), first_pixel(y + reach)]);
            self.map_area::<NATIVE>(run, Area { min, max }, samples);
        }
        self.close_mapped_group(run, lane, NO_STIPPLE);
    }

    #[inline(always)]
    fn add_line<const NATIVE: bool>(&mut self, run: &Run, primitive: &Primitive, lane: usize) {
        let ends = [run.position(primitive.vertices[0]), run.position(primitive.vertices[1])];
        let along = Vec2::new((ends[1][0] - ends[0][0]) as f32, (ends[1][1] - ends[0][1]) as f32) / SUBPIXELS as f32;
        let walk = LineWalk::new(ends);
        if run.style.has_exact_lines() {
            self.open_records().set_planes(lane, run, primitive, along / along.length_squared());
            self.map_line_rectangle::<NATIVE>(run, ends[0], along, lane);
        } else {
            // Going by the major axis alone gives a wide line's pixels the same values across it.
            let per_pixel = if walk.major == 0 { Vec2::new(1.0 / along.x, 0.0) } else { Vec2::new(0.0, 1.0 / along.y) };
            self.open_records().set_planes(lane, run, primitive, per_pixel);
            self.map_line_steps(run, ends, &walk);
        }

        let stipple = run.style.raster.line_stipple.map(|stipple| {
            move |x: u32, y: u32| {
                let is_drawn = |x: u32| {
                    let steps = (([x, y][walk.major] as i32 - walk.steps[0]) * walk.direction).max(0) as u32;
                    u32::from(stipple.pattern)
                        >> ((u32::from(primitive.detail) + steps) / u32::from(stipple.factor.max(1)) % 16)
                        & 1
                };
                (0..4).fold(0, |bits, n| bits | is_drawn(x + n) << n)
            }
        });
        self.close_mapped_group(run, lane, stipple);
    }

    /// An aliased line: at each step along the major axis, a run of pixels across it.
    #[inline(always)]
    fn map_line_steps(&mut self, run: &Run, [from, to]: [[i32; 2]; 2], walk: &LineWalk) {
        let (major, minor) = (walk.major & 1, 1 - (walk.major & 1));
        let width = run.style.line_width() as i32;
        let [first, end] = if walk.direction > 0 { walk.steps } else { [walk.steps[1] + 1, walk.steps[0] + 1] };
        let (first, end) = (first.max(run.bounds.min[major]), end.min(run.bounds.max[major]));
        let [length, rise] = [major, minor].map(|axis| i64::from((to[axis] - from[axis]) * walk.direction));
        // The specification breaks ties by moving the line left, which lifts one that rises.
        let tie = i64::from(major == 1 || rise <= 0);
        let travelled = i64::from((first << SUBPIXEL_BITS) + HALF_PIXEL - from[major]);
        // The line's lower side is at `start + remainder / pixel`.
        let side = i64::from(from[minor] - (width - 1) * HALF_PIXEL) * length + rise * travelled - tie;
        let pixel = length << SUBPIXEL_BITS;
        let (mut start, mut remainder) = (side.div_euclid(pixel) as i32, side.rem_euclid(pixel));
        for step in first..end {
            for across in start.max(run.bounds.min[minor])..(start + width).min(run.bounds.max[minor]) {
                let (x, y) = if major == 0 { (step, across) } else { (across, step) };
                self.map.add_pixel(x as u32, y as u32, EVERY_SAMPLE);
            }
            remainder += rise << SUBPIXEL_BITS;
            let carry = i64::from(remainder >= pixel) - i64::from(remainder < 0);
            (start, remainder) = (start + carry as i32, remainder - carry * pixel);
        }
    }

    /// A smooth or multisampled line, as two triangles.
    #[inline(always)]
    fn map_line_rectangle<const NATIVE: bool>(&mut self, run: &Run, start: [i32; 2], along: Vec2, lane: usize) {
        let (length, half_width) = (along.length(), run.style.line_width() / 2.0);
        let (forward, sideways) = (along / length, (along / length).perp());
        let fringe = if run.style.smooths_lines() { 0.5 } else { 0.0 };
        if run.style.smooths_lines() {
            let plane = |at_start: f32, slope: Vec2| [at_start + fringe, slope.x, slope.y];
            let planes = [
                plane(half_width, sideways),
                plane(half_width, -sideways),
                plane(0.0, forward),
                plane(length, -forward),
            ];
            self.open_records().set_smoothing(lane, planes, f32::MAX);
        }
        let (side, back, front) = (sideways * (half_width + fringe), forward * -fringe, along + forward * fringe);
        let corners = [back - side, front - side, front + side, back + side].map(|corner| {
            let subpixels = (corner * SUBPIXELS as f32).round();
            [start[0] + subpixels.x as i32 - HALF_PIXEL, start[1] + subpixels.y as i32 - HALF_PIXEL]
        });
        let rows = corners.map(|[_, y]| y >> SUBPIXEL_BITS);
        let (bottom, top) = (rows.into_iter().fold(i32::MAX, i32::min), rows.into_iter().fold(i32::MIN, i32::max) + 2);
        let area = run.bounds.intersect(Area { min: [i32::MIN, bottom], max: [i32::MAX, top] });
        if area.is_empty() {
            return;
        }

        // Each lane takes one half of the rectangle, for one sample.
        let mut triangles = [[Ints::<NATIVE>::splat(0); 2]; 3];
        for (pass, (offset, _)) in run.sample_passes().enumerate() {
            for (half, triangle) in [[0, 1, 2], [0, 2, 3]].into_iter().enumerate() {
                for (n, axis) in (0..6).map(|i| (i / 2, i % 2)) {
                    triangles[n][axis].0[2 * pass + half] = corners[triangle[n]][axis] - offset[axis];
                }
            }
        }
        let edges = [edges_between(&triangles, [Ints::splat(0); 3], false)];
        let edges = RowEdges::new(&edges, false);
        for (pass, (_, samples)) in run.sample_passes().enumerate() {
            for half in 0..2 {
                self.spare_cells.push_triangle(&edges, 2 * pass + half, area);
                self.map.absorb(&mut self.spare_cells, samples);
            }
        }
    }
}
