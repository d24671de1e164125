//! Sets up points, lines, boxes and pixel rectangles for one tile, and lists the cells that each covers.

use glam::Vec2;

use super::Run;
use super::batch::Batch;
use super::cells::EVERY_SAMPLE;
use super::corners::{in_lanes, in_pixels};
use super::lines::AliasedLine;
use super::spans::RowEdges;
use super::triangles::edges_between;
use crate::ir::LANES;
use crate::pipeline::layout::{Records, SAMPLE_OFFSETS, SUBPIXEL_BITS, SUBPIXELS};
use crate::raster::area::Area;
use crate::raster::bins::{Primitive, Shape};
use crate::raster::command::Source;
use crate::raster::measure::{HALF_PIXEL, LineWalk, first_pixel, pixels_around};
use crate::raster::simd::{Floats, Ints};

/// A plane of full coverage.
pub const COVERED: [f32; 3] = [1.0, 0.0, 0.0];

const NO_STIPPLE: Option<fn(u32, u32) -> u32> = None;

impl Records {
    pub(super) fn set_smoothing(&mut self, lane: usize, planes: [[f32; 3]; 4], radius: f32) {
        for (field, value) in self.smooth_planes.as_flattened_mut().iter_mut().zip(planes.as_flattened()) {
            field[lane] = *value;
        }
        self.smooth_radius[lane] = radius;
    }

    /// Sets planes that run from each first vertex to the second. Returns those, in subpixels from the tile's corner.
    #[inline(always)]
    fn set_planes<const NATIVE: bool>(&mut self, run: &Run, block: &[Primitive]) -> [[Ints<NATIVE>; 2]; 2] {
        let primitives = in_lanes(block);
        let (from, to) = (run.corners::<NATIVE>(&primitives, 0), run.corners::<NATIVE>(&primitives, 1));
        let zero = Floats::splat(0.0);
        let along = in_pixels([to.place[0] - from.place[0], to.place[1] - from.place[1]]);
        let per_pixel = match block[0].shape {
            Shape::Line if run.style.has_exact_lines() => {
                let squared_length = along[0] * along[0] + along[1] * along[1];
                [along[0] / squared_length, along[1] / squared_length]
            }
            // Going by the major axis alone gives a wide line's pixels the same values across it.
            Shape::Line => {
                // As in `LineWalk::new`.
                let is_steep = along[0].abs().lt(along[1].abs());
                let per_step =
                    (Floats::splat(1.0) / is_steep.select(along[1].bits(), along[0].bits()).as_floats()).bits();
                [is_steep.clear_in(per_step).as_floats(), (is_steep & per_step).as_floats()]
            }
            _ => [zero; 2],
        };
        let origin = in_pixels([from.place[0] - HALF_PIXEL, from.place[1] - HALF_PIXEL]);
        (self.depth[0], self.inverse_w[0]) = (from.z.0, from.inverse_w.0);
        for axis in 0..2 {
            self.origin[axis] = origin[axis].0;
            self.depth[1 + axis] = (per_pixel[axis] * (to.z - from.z)).0;
            self.inverse_w[1 + axis] = (per_pixel[axis] * (to.inverse_w - from.inverse_w)).0;
            (self.weights[0][axis], self.weights[1][axis]) = ((per_pixel[axis] * to.inverse_w).0, zero.0);
        }
        // Two-sided stencil keeps a polygon's face in point and line mode; everything else faces front.
        self.set_faces(&primitives);
        self.set_vertices::<NATIVE>(&primitives);
        if run.style.pipeline.options.smooth {
            (0..LANES).for_each(|lane| self.set_smoothing(lane, [COVERED; 4], f32::MAX));
        }
        [from.place, to.place]
    }
}

impl Run<'_> {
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
        let [from, to] = self.open_records().set_planes::<NATIVE>(run, block);
        for (lane, primitive) in block.iter().enumerate().take(LANES) {
            let ends = [[from[0].0[lane], from[1].0[lane]], [to[0].0[lane], to[1].0[lane]]];
            match (primitive.shape, &run.draw.source) {
                (Shape::Line, _) => self.add_line::<NATIVE>(run, primitive, ends, lane),
                (Shape::Box, _) => self.add_box::<NATIVE>(run, ends, lane),
                (_, Source::Rectangle { area, .. }) => {
                    self.map_area::<NATIVE>(run, area.moved([-run.tile.min[0], -run.tile.min[1]]), EVERY_SAMPLE);
                    let start = self.cells.length;
                    self.map.drain(&mut self.cells, self.item_words > 1);
                    self.mask_cells(run, start, NO_STIPPLE);
                    self.close_group(start, lane);
                }
                _ => self.add_point::<NATIVE>(run, primitive.vertices[0], ends[0], lane),
            }
        }
        self.close_records();
    }

    #[inline(always)]
    fn add_box<const NATIVE: bool>(&mut self, run: &Run, ends: [[i32; 2]; 2], lane: usize) {
        let (area, start) = (pixels_around(ends, 0).intersect(run.polygon_bounds), self.cells.length);
        match run.style.pipeline.test_key.in_strips {
            _ if area.is_empty() => {}
            true => self.cells.push_strips_of_area::<NATIVE>(area),
            false => self.cells.push_area::<NATIVE>(area),
        }
        self.mask_cells(run, start, NO_STIPPLE);
        self.close_group(start, lane);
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
    fn add_point<const NATIVE: bool>(&mut self, run: &Run, vertex: u32, [x, y]: [i32; 2], lane: usize) {
        let style = run.style;
        let size = style.point_size(&run.chunk.vertices, vertex);
        let records = self.open_records();
        records.sprite_scale[lane] = 1.0 / size;
        let mut reach = size / 2.0;
        if style.smooths_points() {
            reach += 0.5;
            records.set_smoothing(lane, [COVERED; 4], reach);
        } else if style.is_multisampled() && style.pipeline.options.smooth {
            let shrunk = (style.derived_point_size(&run.chunk.vertices, vertex) / size).min(1.0);
            records.set_smoothing(lane, [[shrunk * shrunk, 0.0, 0.0], COVERED, COVERED, COVERED], f32::MAX);
        }

        // The specification rounds a plain point's place up where it falls between two pixels.
        let nudge = i32::from(!style.is_multisampled() && !style.raster.point_sprite);
        let reach = (reach * SUBPIXELS as f32) as i32;
        let area_for = |offset: [i32; 2]| {
            let (x, y) = (x - offset[0] + nudge, y - offset[1] + nudge);
            let min = [first_pixel(x - reach), first_pixel(y - reach)];
            Area { min, max: [first_pixel(x + reach), first_pixel(y + reach)] }
        };
        let start = self.cells.length;
        if self.item_words > 1 {
            for (offset, samples) in run.sample_passes() {
                self.map_area::<NATIVE>(run, area_for(offset), samples);
            }
            self.map.drain(&mut self.cells, true);
        } else {
            let area = area_for([0, 0]).intersect(run.bounds);
            if !area.is_empty() {
                self.cells.push_area::<NATIVE>(area);
            }
        }
        self.mask_cells(run, start, NO_STIPPLE);
        self.close_group(start, lane);
    }

    #[inline(always)]
    fn add_line<const NATIVE: bool>(&mut self, run: &Run, primitive: &Primitive, ends: [[i32; 2]; 2], lane: usize) {
        let (walk, start) = (LineWalk::new(ends), self.cells.length);
        if run.style.has_exact_lines() {
            let along = Vec2::new((ends[1][0] - ends[0][0]) as f32, (ends[1][1] - ends[0][1]) as f32);
            self.map_line_rectangle::<NATIVE>(run, ends[0], along / SUBPIXELS as f32, lane);
            self.map.drain(&mut self.cells, self.item_words > 1);
        } else {
            let width = run.style.line_width() as i32;
            self.list_strands::<NATIVE>(&AliasedLine::new(ends, &walk, width, run.bounds), width);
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
        self.mask_cells(run, start, stipple);
        self.close_group(start, lane);
    }

    #[inline(always)]
    fn list_strands<const NATIVE: bool>(&mut self, line: &AliasedLine, width: i32) {
        if width == 1 && self.item_words == 1 {
            return self.cells.push_strand::<NATIVE>(line, 0);
        }
        for strand in 0..width {
            self.spare_cells.push_strand::<NATIVE>(line, strand);
            self.map.absorb(&mut self.spare_cells, EVERY_SAMPLE);
        }
        self.map.drain(&mut self.cells, self.item_words > 1);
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
