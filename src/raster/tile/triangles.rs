//! Sets up eight triangles at a time for one tile, and lists the cells that each covers.

use super::Run;
use super::batch::Batch;
use super::cells::{COVERAGE_SHIFT, PLACE_BITS};
use super::corners::{Corners, in_lanes, in_pixels};
use super::depth_bounds::{Extent, SkipLimits, clipped_extents};
use super::edges::{Edge, SHORT, TINY, tiny_cells};
use super::shapes::COVERED;
use super::spans::RowEdges;
use super::strips::strips_of_cells;
use crate::ir::LANES;
use crate::pipeline::SAMPLES;
use crate::pipeline::layout::{Records, SAMPLE_OFFSETS, SUBPIXELS};
use crate::raster::area::Area;
use crate::raster::bins::Primitive;
use crate::raster::draw::PolygonMode;
use crate::raster::geometry::pixel_bounds;
use crate::raster::measure::HALF_PIXEL;
use crate::raster::simd::{Floats, Ints, SetBits};

/// Eight triangles, placed relative to the tile.
pub(super) struct Triangles<const NATIVE: bool> {
    /// In subpixels from the centre of the tile's first pixel.
    corners: [[Ints<NATIVE>; 2]; 3],
    pub edges: [Edge<NATIVE>; 3],
    /// The pixels to consider: left, bottom, right, top.
    pub bounds: [Ints<NATIVE>; 4],
    /// At the first corner, then per pixel in x and y.
    depth: [Floats<NATIVE>; 3],
}

/// A bit for each triangle that is drawn, that is not tiny, and that fills its bounds.
pub(super) struct TriangleBits {
    pub live: u32,
    large: u32,
    whole: u32,
}

impl Batch {
    #[inline(always)]
    pub fn add_triangles<const NATIVE: bool>(&mut self, run: &Run, block: &[Primitive], skip: Option<SkipLimits>) {
        let (triangles, lanes) = Triangles::<NATIVE>::in_tile(run, block, skip, self.open_records());
        match self.item_words {
            _ if lanes.live == 0 => {}
            1 if run.style.pipeline.test_key.in_strips => {
                self.list_strips(&triangles, run.style.pipeline.options.smooth, lanes)
            }
            1 => self.list_cells(run, &triangles, std::array::from_ref(&triangles.edges), lanes),
            _ => self.list_cells(run, &triangles, &triangles.edges_by_sample(run), lanes),
        }
        self.close_records();
    }

    #[inline(always)]
    fn list_strips<const NATIVE: bool>(
        &mut self,
        triangles: &Triangles<NATIVE>,
        is_smooth: bool,
        TriangleBits { live, large, .. }: TriangleBits,
    ) {
        let mut tiny = [[Ints::splat(0); 4]; 2];
        if live & !large != 0 {
            tiny = strips_of_cells(tiny_cells(&triangles.edges, triangles.bounds));
        }
        let row_edges = RowEdges::new(std::array::from_ref(&triangles.edges), is_smooth);
        for lane in SetBits(live) {
            let (lane, start) = (lane % LANES, self.cells.length);
            if large >> lane & 1 == 0 {
                (0..4).for_each(|n| self.cells.push_pair(tiny[0][n].0[lane], tiny[1][n].0[lane]));
            } else {
                self.cells.push_strips(&row_edges, lane, triangles.area(lane));
            }
            self.close_group(start, lane);
        }
    }

    /// There are `N` samples, each with its own edges.
    #[inline(always)]
    fn list_cells<const NATIVE: bool, const N: usize>(
        &mut self,
        run: &Run,
        triangles: &Triangles<NATIVE>,
        edges: &[[Edge<NATIVE>; 3]; N],
        TriangleBits { mut live, large, whole }: TriangleBits,
    ) {
        let zero = Ints::splat(0);
        let (mut tiny, mut tiny_coverage) = ([zero; 4], [zero; 4]);
        if live & !large != 0 {
            for (sample, edges) in (0..).zip(edges) {
                tiny = tiny_cells(edges, triangles.bounds);
                for cell in 0..4 {
                    tiny_coverage[cell] = tiny_coverage[cell] | (tiny[cell] >> COVERAGE_SHIFT) << (8 * sample);
                }
            }
            live &=
                large | !(tiny_coverage[0] | tiny_coverage[1] | tiny_coverage[2] | tiny_coverage[3]).eq(zero).signs();
        }
        let row_edges =
            if live & large != 0 { Some(RowEdges::new(edges, run.style.pipeline.options.smooth)) } else { None };
        let stipple = run.style.raster.polygon_stipple.as_ref();
        let stipple = stipple.map(|pattern| |x: u32, y: u32| pattern[y as usize % 32] >> (x % 32) & 0xf);
        for lane in SetBits(live) {
            let (lane, start) = (lane % LANES, self.cells.length);
            if large >> lane & 1 == 0 && N == 1 {
                self.cells.push([tiny[0].0[lane], tiny[1].0[lane], tiny[2].0[lane], tiny[3].0[lane]]);
            } else if large >> lane & 1 == 0 {
                for cell in 0..4 {
                    self.cells.push_pair(tiny[cell].0[lane] & PLACE_BITS as i32, tiny_coverage[cell].0[lane]);
                }
            } else if whole >> lane & 1 != 0 && N == 1 {
                self.cells.push_area::<NATIVE>(triangles.area(lane));
            } else if let Some(row_edges) = &row_edges {
                self.cells.push_triangle(row_edges, lane, triangles.area(lane));
            }
            self.mask_cells(run, start, stipple);
            self.close_group(start, lane);
        }
    }
}

#[inline(always)]
pub fn edges_between<const NATIVE: bool>(
    corners: &[[Ints<NATIVE>; 2]; 3],
    outward: [Ints<NATIVE>; 3],
    are_short: bool,
) -> [Edge<NATIVE>; 3] {
    [
        Edge::between(corners[0], corners[1], outward[0], are_short),
        Edge::between(corners[1], corners[2], outward[1], are_short),
        Edge::between(corners[2], corners[0], outward[2], are_short),
    ]
}

/// In pixels: for rounding, and for samples that are off the centre.
#[inline(always)]
fn slack(run: &Run) -> f32 {
    0.05 + 2.0 * run.polygon_margin as f32 / SUBPIXELS as f32
}

impl<const NATIVE: bool> Triangles<NATIVE> {
    /// Fills in the records of up to eight.
    #[inline(always)]
    pub fn in_tile(
        run: &Run,
        block: &[Primitive],
        skip: Option<SkipLimits>,
        records: &mut Records,
    ) -> (Self, TriangleBits) {
        /// For smaller boxes, clipping the triangles to them costs more than it saves.
        const WORTH_TIGHTENING: i32 = 16;
        let mut triangles = Triangles::set_up(run, &in_lanes(block), records);
        let [left, bottom, right, top] = triangles.bounds;
        let (width, height, mut whole) = (right - left, top - bottom, 0);
        let mut live = width.min(height).gt(Ints::splat(0)).signs() & ((1 << block.len()) - 1);
        let large = (width.gt(Ints::splat(TINY[0])) | height.gt(Ints::splat(TINY[1]))).signs() & live;
        if width.max(height).gt(Ints::splat(WORTH_TIGHTENING)).signs() & live != 0 {
            let (misses, depths) = triangles.tighten(run);
            live &= !(misses | triangles.are_idle(run, depths, skip));
            whole = triangles.fill_their_boxes().signs();
        } else if skip.is_some() {
            live &= !triangles.are_idle(run, triangles.corner_depths(), skip);
        }
        (triangles, TriangleBits { live, large, whole })
    }

    #[inline(always)]
    fn set_up(run: &Run, primitives: &[&Primitive; LANES], records: &mut Records) -> Self {
        let (style, zero) = (run.style, Ints::<NATIVE>::splat(0));
        let (mut x, mut y) = ([zero; 3], [zero; 3]);
        let (mut z, mut inverse_w) = ([zero.as_floats(); 3], [zero.as_floats(); 3]);
        let mut corners = [[zero; 2]; 3];
        for corner in 0..3 {
            Corners { place: [x[corner], y[corner]], z: z[corner], inverse_w: inverse_w[corner] } =
                run.corners(primitives, corner);
            corners[corner] = [x[corner] - HALF_PIXEL, y[corner] - HALF_PIXEL];
        }
        let bounds = pixel_bounds(&x, &y, run.polygon_margin, run.polygon_bounds);
        let outward =
            if style.pipeline.options.smooth { smooth_edges(&corners, primitives, records) } else { [zero; 3] };
        let (across, up) = ([x[1] - x[0], x[2] - x[0]], [y[1] - y[0], y[2] - y[0]]);
        let sizes = (x[0].max(x[1]).max(x[2]) - x[0].min(x[1]).min(x[2]))
            .max(y[0].max(y[1]).max(y[2]) - y[0].min(y[1]).min(y[2]));
        let are_short = sizes.gt(Ints::splat(SHORT - 1)).signs() == 0;
        let edges = edges_between(&corners, outward, are_short);
        let area = match are_short {
            true => (across[0] * up[1] - across[1] * up[0]).to_floats(),
            false => Ints::cross(across[0], up[1], across[1], up[0]),
        };

        // A corner's weight grows from the edge opposite it.
        let scale = Floats::splat(SUBPIXELS as f32) / area;
        let second = [edges[2].a.to_floats() * scale, edges[2].b.to_floats() * scale];
        let third = [edges[0].a.to_floats() * scale, edges[0].b.to_floats() * scale];
        let mut depth = [z[0]; 3];
        for axis in 0..2 {
            depth[1 + axis] = second[axis].mul_add(z[1] - z[0], third[axis] * (z[2] - z[0]));
        }
        if style.raster.offset_enabled[PolygonMode::Fill as usize] {
            let slope = depth[1].abs().max(depth[2].abs());
            let deepest = z[0].abs().max(z[1].abs()).max(z[2].abs());
            for lane in 0..LANES {
                depth[0].0[lane] += style.depth_offset(slope.0[lane], deepest.0[lane]);
            }
        }
        let origin = in_pixels(corners[0]);
        (records.origin, records.depth) = ([origin[0].0, origin[1].0], [depth[0].0, depth[1].0, depth[2].0]);
        records.set_faces(primitives);

        if run.shades {
            records.set_vertices::<NATIVE>(primitives);
            records.inverse_w[0] = inverse_w[0].0;
            for axis in 0..2 {
                let (to_second, to_third) = (inverse_w[1] - inverse_w[0], inverse_w[2] - inverse_w[0]);
                records.inverse_w[1 + axis] = second[axis].mul_add(to_second, third[axis] * to_third).0;
                records.weights[0][axis] = (second[axis] * inverse_w[1]).0;
                records.weights[1][axis] = (third[axis] * inverse_w[2]).0;
            }
        }
        Triangles { corners, edges, bounds, depth }
    }

    #[inline(always)]
    fn edges_by_sample(&self, run: &Run) -> [[Edge<NATIVE>; 3]; SAMPLES] {
        let mut edges = [self.edges; SAMPLES];
        if run.style.is_multisampled() {
            for (edges, offset) in edges.iter_mut().zip(SAMPLE_OFFSETS) {
                for edge in edges {
                    *edge = edge.for_sample(offset);
                }
            }
        }
        edges
    }

    /// The change of depth from the first corner.
    #[inline(always)]
    fn corner_depths(&self) -> Extent<NATIVE> {
        let (zero, [first, second, third]) = (Floats::splat(0.0), self.corners);
        let mut depths = Extent { least: zero, greatest: zero };
        for corner in [second, third] {
            let [x, y] = in_pixels([corner[0] - first[0], corner[1] - first[1]]);
            let depth = x.mul_add(self.depth[1], y * self.depth[2]);
            depths = Extent { least: depths.least.min(depth), greatest: depths.greatest.max(depth) };
        }
        depths
    }

    /// Narrows the rows to those that the triangles reach. Returns the lanes that have none, and `corner_depths` for
    /// what is inside the bounds.
    #[inline(always)]
    fn tighten(&mut self, run: &Run) -> (u32, Extent<NATIVE>) {
        let corners = [in_pixels(self.corners[0]), in_pixels(self.corners[1]), in_pixels(self.corners[2])];
        let slope = [self.depth[1], self.depth[2]];
        let [rows, depths] = clipped_extents(&corners, &self.edges, self.bounds, slope);
        let slack = slack(run);
        let misses = rows.greatest.lt(rows.least);
        self.bounds[1] = self.bounds[1].max((rows.least + (0.5 - slack)).round());
        self.bounds[3] = self.bounds[3].min((rows.greatest + (0.5 + slack)).round());
        let misses = misses | (self.bounds[3].gt(self.bounds[1]) ^ -1);
        (misses.signs(), depths)
    }

    /// The lanes whose depths are all past one of the limits.
    #[inline(always)]
    fn are_idle(&self, run: &Run, depths: Extent<NATIVE>, skip: Option<SkipLimits>) -> u32 {
        let Some([below, above]) = skip else { return 0 };
        let origin = in_pixels(self.corners[0]);
        let format = run.style.pipeline.depth_format;
        let mut error = self.depth[0].abs() * 1e-6 + 2.0 * format.resolution(1.0);
        error = self.depth[1].abs().mul_add(origin[0].abs() * 1e-6 + slack(run), error);
        error = self.depth[2].abs().mul_add(origin[1].abs() * 1e-6 + slack(run), error);
        let nearest = (self.depth[0] + depths.least - error).min(Floats::splat(format.scale()));
        let furthest = (self.depth[0] + depths.greatest + error).max(Floats::splat(0.0));
        let is_finite = error.lt(Floats::splat(f32::MAX));
        (is_finite & (furthest.lt(Floats::splat(below)) | Floats::splat(above).lt(nearest))).signs()
    }

    /// Negative where every pixel of the bounds is inside.
    #[inline(always)]
    fn fill_their_boxes(&self) -> Ints<NATIVE> {
        let [left, bottom, right, top] = self.bounds;
        let mut outside = Ints::splat(0);
        for edge in &self.edges {
            outside = outside | edge.at(edge.a.select(right - 1, left), edge.b.select(top - 1, bottom));
        }
        outside ^ -1
    }

    #[inline(always)]
    fn area(&self, lane: usize) -> Area {
        let [left, bottom, right, top] = &self.bounds;
        Area { min: [left.0[lane], bottom.0[lane]], max: [right.0[lane], top.0[lane]] }
    }
}

/// Fades each boundary edge over the width of a pixel. Returns how far to move the edges out for that.
fn smooth_edges<const NATIVE: bool>(
    corners: &[[Ints<NATIVE>; 2]; 3],
    primitives: &[&Primitive; LANES],
    records: &mut Records,
) -> [Ints<NATIVE>; 3] {
    let mut outward = [Ints([0; LANES]); 3];
    for (lane, primitive) in primitives.iter().enumerate() {
        let corner = |n: usize| [corners[n % 3][0].0[lane], corners[n % 3][1].0[lane]];
        let mut planes = [COVERED; 4];
        for n in (0..3).filter(|n| primitive.detail >> n & 1 != 0) {
            let (from, to, origin) = (corner(n), corner(n + 1), corner(0));
            let (a, b) = (from[1] - to[1], to[0] - from[0]);
            let width = (a.abs() + b.abs()) as f32;
            let at_origin =
                i64::from(a) * i64::from(origin[0] - from[0]) + i64::from(b) * i64::from(origin[1] - from[1]);
            planes[n] = [at_origin as f32 / SUBPIXELS as f32 / width + 0.5, a as f32 / width, b as f32 / width];
            outward[n].0[lane] = (a.abs() + b.abs()) * HALF_PIXEL - 1;
        }
        records.set_smoothing(lane, planes, f32::MAX);
    }
    outward
}
