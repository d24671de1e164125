//! The sizes and reach of primitives, on which binning and rasterizing must agree.

use super::area::Area;
use super::command::Style;
use super::limits::{MAX_LINE_WIDTH, MAX_POINT_SIZE};
use super::vertices::Vertices;
use crate::pipeline::layout::{SAMPLE_OFFSETS, SUBPIXEL_BITS, SUBPIXELS};

pub const HALF_PIXEL: i32 = SUBPIXELS / 2;

/// How far a sample is from its pixel's centre along either axis.
const SAMPLE_REACH: i32 = SAMPLE_OFFSETS[1][0];

/// The first pixel whose centre is at or past a position.
#[inline(always)]
pub fn first_pixel(subpixels: i32) -> i32 {
    (subpixels + HALF_PIXEL - 1) >> SUBPIXEL_BITS
}

impl Style {
    pub fn is_multisampled(&self) -> bool {
        self.pipeline.options.multisample
    }

    /// From a depth in normalized device coordinates to one in [0, 1].
    pub fn window_depth(&self, depth: f32) -> f32 {
        let [near, far] = self.depth_range;
        (if self.pipeline.depth_from_zero { depth } else { depth * 0.5 + 0.5 }) * (far - near) + near
    }

    /// What polygon offset adds to a depth, in the buffer's units. `deepest` is the polygon's greatest depth.
    pub fn depth_offset(&self, slope: f32, deepest: f32) -> f32 {
        let (raster, format) = (&self.raster, self.pipeline.depth_format);
        let offset = slope * raster.offset_factor + format.resolution(deepest) * raster.offset_units;
        match raster.offset_clamp * format.scale() {
            most if most > 0.0 => offset.min(most),
            least if least < 0.0 => offset.max(least),
            _ => offset,
        }
    }

    pub fn smooths_polygons(&self) -> bool {
        self.raster.polygon_smooth && !self.is_multisampled()
    }

    pub fn smooths_lines(&self) -> bool {
        self.raster.line_smooth && !self.is_multisampled()
    }

    pub fn smooths_points(&self) -> bool {
        self.raster.point_smooth && !self.raster.point_sprite && !self.is_multisampled()
    }

    /// How far outside a polygon the centre of a pixel that it touches can be, in subpixels.
    pub fn polygon_margin(&self) -> i32 {
        match (self.is_multisampled(), self.raster.polygon_smooth) {
            (true, _) => SAMPLE_REACH,
            (false, true) => HALF_PIXEL,
            (false, false) => 0,
        }
    }

    /// Whether lines are true rectangles, and not runs of whole pixels.
    pub fn has_exact_lines(&self) -> bool {
        self.raster.line_smooth || self.is_multisampled()
    }

    #[inline]
    pub fn line_width(&self) -> f32 {
        let width = if self.raster.line_width < MAX_LINE_WIDTH { self.raster.line_width } else { MAX_LINE_WIDTH };
        if self.has_exact_lines() { width.max(0.125) } else { ((width + 0.5) as i32).max(1) as f32 }
    }

    #[inline]
    pub fn line_margin(&self) -> i32 {
        (self.line_width() * HALF_PIXEL as f32) as i32
            + if self.has_exact_lines() { 2 * SUBPIXELS } else { HALF_PIXEL + 1 }
    }

    /// Before any fading, and never NaN.
    pub fn derived_point_size(&self, vertices: &Vertices, vertex: u32) -> f32 {
        let size = vertices.float(vertex, self.pipeline.layout.point_size);
        if size > 0.0 { size.min(MAX_POINT_SIZE) } else { 0.0 }
    }

    pub fn point_size(&self, vertices: &Vertices, vertex: u32) -> f32 {
        let size = self.derived_point_size(vertices, vertex);
        match self.is_multisampled() {
            true => size.max(self.point_fade_threshold).clamp(1.0 / 16.0, MAX_POINT_SIZE),
            false if self.smooths_points() || self.raster.point_sprite => size.max(1.0),
            false => (size + 0.5).floor().max(1.0),
        }
    }
}

/// The steps of a line along its major axis, by the diamond-exit rule.
pub struct LineWalk {
    pub major: usize,
    /// 1 or -1.
    pub direction: i32,
    /// The first pixel along the major axis, and the one after the last.
    pub steps: [i32; 2],
}

impl LineWalk {
    #[inline(always)]
    pub fn new([from, to]: [[i32; 2]; 2]) -> LineWalk {
        let major = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let direction = if to[major] < from[major] { -1 } else { 1 };
        // The first pixel whose diamond a line from here has yet to leave. The specification breaks ties by moving
        // the point a little to the left, and by much less down.
        let next_exit = |[x, y]: [i32; 2]| {
            let pixel = [(x - 1) >> SUBPIXEL_BITS, (y - 1) >> SUBPIXEL_BITS];
            let offset = [x - (pixel[0] << SUBPIXEL_BITS) - HALF_PIXEL, y - (pixel[1] << SUBPIXEL_BITS) - HALF_PIXEL];
            // Except that programs expect a level line from x to x + n to cover those very pixels, as on all hardware.
            let is_tie_inside = offset[0] > 0 && (major == 1 || offset[1] != 0);
            let is_in_diamond = offset[0].abs() + offset[1].abs() < HALF_PIXEL + i32::from(is_tie_inside);
            let is_past_centre = (offset[major] > 0) == (direction > 0);
            pixel[major] + direction * i32::from(is_past_centre & !is_in_diamond)
        };
        LineWalk { major, direction, steps: [next_exit(from), next_exit(to)] }
    }

    #[inline(always)]
    pub fn length(&self) -> u32 {
        ((self.steps[1] - self.steps[0]) * self.direction).max(0) as u32
    }
}

/// The pixels whose centres lie within `margin` subpixels of the points' bounding box.
#[inline(always)]
pub fn pixels_around<const N: usize>(points: [[i32; 2]; N], margin: i32) -> Area {
    let (mut min, mut max) = (points[0], points[0]);
    for [x, y] in points {
        (min, max) = ([min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]);
    }
    Area {
        min: [first_pixel(min[0] - margin), first_pixel(min[1] - margin)],
        max: [first_pixel(max[0] + margin), first_pixel(max[1] + margin)],
    }
}
