//! From what a stage wrote to the words of a vertex: classified for clipping, projected, and followed by the varyings.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::VertexKey;
use super::fixed::Fixed;
use crate::ir::math::dot;
use crate::ir::{F32, I32, Lanes, Mask, ROW};
use crate::pipeline::derived::{inverse, transform};
use crate::pipeline::layout::{GUARD_BAND, MIN_W, SUBPIXELS, VaryingSlot, vertex_flag, vertex_word};
use crate::pipeline::shader::{Output, Varying};
use crate::pipeline::{Attribute, CLIP_PLANES, Values};

pub struct Outputs<'a> {
    key: &'a VertexKey,
    /// `None` after the vertex stage.
    pub fixed: Option<Fixed<'a>>,
    values: FxHashMap<Output, [F32; 4]>,
}

pub fn unwritten() -> [F32; 4] {
    [0.0, 0.0, 0.0, 1.0].map(F32::from)
}

impl<'a> Outputs<'a> {
    pub fn new(key: &'a VertexKey, fixed: Option<Fixed<'a>>) -> Self {
        Outputs { key, fixed, values: FxHashMap::default() }
    }

    pub fn set(&mut self, output: Output, component: usize, value: F32) {
        self.values.entry(output).or_insert_with(unwritten)[component] = value;
    }

    /// Hands `store` a vertex, four words at a time with the number of the first, and forgets the outputs.
    pub fn finish(&mut self, strip: Option<I32>, store: impl Fn(usize, [I32; 4])) {
        let (key, layout) = (self.key, self.key.layout());
        let (first, mut rest) =
            if key.draws { (vertex_word::VARYINGS, self.store_position(&store)) } else { (0, Vec::new()) };
        rest.extend((0..key.exported_words()).map(|word| self.get_or_default(Output::Export(word as u16))[0]));
        rest.extend(strip.map(I32::as_f32));
        rest.extend(layout.layer.map(|_| self.get_or_default(Output::Layer)[0]));
        rest.extend(layout.viewport.map(|_| self.get_or_default(Output::ViewportIndex)[0]));
        if first + rest.len() == 0 {
            rest.push(0.0.into());
        }
        for (number, four) in rest.chunks(ROW).enumerate() {
            store(first + number * ROW, from_fn(|i| four[i.min(four.len() - 1)].bits()));
        }
        self.values.clear();
    }

    /// Returns the words that follow the position.
    fn store_position(&mut self, store: impl Fn(usize, [I32; 4])) -> Vec<F32> {
        let key = self.key;
        let mut position = self.get_or_default(Output::Position);
        let distances = self.clip_distances(position);
        if key.state.clip_control.upper_left {
            position[1] = -position[1];
        }
        let mut header = project(position, key);
        for &(plane, distance) in &distances {
            header[vertex_word::Y] = header[vertex_word::Y] | flag(!distance.ge(0.0), 1 << plane);
        }
        header[vertex_word::Y] = header[vertex_word::Y] | self.cull_flags();
        if let Some(fixed) = self.fixed.as_ref().filter(|_| key.edge_flags) {
            let hidden = fixed.fetcher.get(Attribute::EDGE_FLAG)[0].eq(0.0);
            header[vertex_word::X] = header[vertex_word::X] | flag(hidden, vertex_flag::HIDES_EDGE);
        }
        store(0, header);
        store(vertex_word::CLIP, position.map(F32::bits));

        let mut rest: Vec<F32> = (key.varyings.iter())
            .map(|&slot| if slot.times_w { self.varying(slot) * position[3] } else { self.varying(slot) })
            .collect();
        rest.extend(key.point_size.then(|| self.point_size()));
        rest.extend(distances.iter().map(|&(_, distance)| distance));
        rest
    }

    /// Cull distances take the flags of the planes that are not enabled, so they reject a primitive and never clip it.
    fn cull_flags(&self) -> I32 {
        let mut planes: [usize; CLIP_PLANES] = from_fn(|number| CLIP_PLANES - 1 - number);
        planes.sort_by_key(|plane| self.key.state.clip_planes >> plane & 1);
        let distance = |number| self.values.get(&Output::Varying(Varying::CullDistance(number)));
        let flags =
            (0..).zip(planes).filter_map(|(number, plane)| Some(flag(distance(number)?[0].lt(0.0), 1 << plane)));
        flags.fold(0.into(), |all, flag| all | flag)
    }

    fn get(&mut self, output: Output) -> Option<[F32; 4]> {
        if self.key.state.shader.is_none() && !self.values.contains_key(&output) {
            self.values.insert(output, self.fixed.as_ref()?.output(output)?);
        }
        self.values.get(&output).copied()
    }

    fn get_or_default(&mut self, output: Output) -> [F32; 4] {
        self.get(output).unwrap_or_else(unwritten)
    }

    fn varying(&mut self, VaryingSlot { varying, component, back, .. }: VaryingSlot) -> F32 {
        // A bounds check would compare the whole slot, whose padding valgrind reports in the user's program.
        let component = usize::from(component) % 4;
        let back_output = match varying {
            Varying::Color => Output::BackColor,
            Varying::SecondaryColor => Output::BackSecondaryColor,
            Varying::Layer => return self.get_or_default(Output::Layer)[0],
            Varying::ViewportIndex => return self.get_or_default(Output::ViewportIndex)[0],
            _ => return self.get_or_default(Output::Varying(varying))[component],
        };
        // A shader that writes only one side's colour gets it on both.
        let [first, second] =
            if back { [back_output, Output::Varying(varying)] } else { [Output::Varying(varying), back_output] };
        let color = self.get(first).unwrap_or_else(|| self.get_or_default(second))[component];
        if self.key.state.unclamped_colors { color } else { color.saturate() }
    }

    fn point_size(&mut self) -> F32 {
        let state = &self.key.state;
        let given = Values::float(|v| &v.point.size);
        match state.shader {
            Some(_) if state.program_point_size => self.get(Output::PointSize).map_or(given, |size| size[0]),
            _ => {
                let size = if state.shader.is_some() { given } else { self.get_or_default(Output::PointSize)[0] };
                size.clamp(Values::float(|v| &v.point.min_size), Values::float(|v| &v.point.max_size))
            }
        }
    }

    fn clip_distances(&mut self, position: [F32; 4]) -> Vec<(usize, F32)> {
        let planes = self.key.state.clip_planes;
        if planes == 0 {
            return Vec::new();
        }
        let enabled = (0..CLIP_PLANES).filter(|plane| planes >> plane & 1 != 0);
        let written = |plane: usize| self.values.get(&Output::Varying(Varying::ClipDistance(plane as u8)));
        if (0..CLIP_PLANES).any(|plane| written(plane).is_some()) {
            return enabled.map(|plane| (plane, written(plane).map_or(0.0.into(), |distance| distance[0]))).collect();
        }
        let unproject = || transform(&inverse(&Values::matrix(|v| &v.projection)), position);
        let eye = self.get(Output::ClipVertex).unwrap_or_else(unproject);
        enabled.map(|plane| (plane, dot(Values::vector(|v| &v.clip_planes[plane]), eye))).collect()
    }
}

fn flag(condition: Mask, bit: i32) -> I32 {
    condition.bits() & bit
}

/// The first four words of a vertex.
fn project([x, y, z, w]: [F32; 4], key: &VertexKey) -> [I32; 4] {
    let [left, bottom, width, height] = Values::vector(|v| &v.viewport);
    let [near, far] = Values::vector(|v| &v.depth_range).map(|depth| depth * key.depth_format.scale());
    let inverse_w = 1.0 / w;
    let to_window = |clip: F32, start: F32, size: F32| (clip * inverse_w).mul_add(size * 0.5, size.mul_add(0.5, start));
    let window = [to_window(x, left, width), to_window(y, bottom, height)];
    let (depth, near_plane) = match key.state.clip_control.depth_from_zero {
        true => ((z * inverse_w).mul_add(far - near, near), 0.0.into()),
        false => (to_window(z, near, far - near), -w),
    };

    let axes = [(x, -w), (y, -w), (z, near_plane)].into_iter().take(if key.depth_clamp { 2 } else { 3 });
    let outside = axes.flat_map(|(clip, least)| [clip.lt(least), clip.gt(w)]);
    let flags = outside.enumerate().fold(I32::from(0), |flags, (bit, outside)| flags | flag(outside, 1 << bit));
    let (middle, reach) = ((GUARD_BAND[1] + GUARD_BAND[0]) / 2.0, (GUARD_BAND[1] - GUARD_BAND[0]) / 2.0);
    let [x_fits, y_fits] = window.map(|coordinate| (coordinate - middle).abs().le(reach));
    let projected = x_fits & y_fits & w.ge(MIN_W) & depth.eq(depth);

    let [x, y] =
        window.map(|coordinate| (coordinate * SUBPIXELS as f32).round_to_int() << vertex_word::FLAG_BITS as i32);
    [x | flags | flag(!projected, vertex_flag::UNPROJECTED), y, depth.bits(), inverse_w.bits()]
}
