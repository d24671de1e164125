//! The vertex kernel: fetch, shade, classify for clipping, project, and store.

mod fetch;
mod fixed;
mod lighting;

use std::array::from_fn;
use std::mem::offset_of;

use rustc_hash::FxHashMap;

use super::derived::{inverse, transform};
use super::layout::{GUARD_BAND, MIN_W, SUBPIXELS, VaryingSlot, VertexBatch, vertex_flag, vertex_word};
use super::sampling::{self, Samplers};
use super::shader::{Input, Output, Sample, Stage, Varying};
use super::{Attribute, AttributeFormat, CLIP_PLANES, Values, VertexState};
use crate::image::DepthFormat;
use crate::ir::math::dot;
use crate::ir::op::ROW;
use crate::ir::{self, F32, I32, LANES, Lanes, Mask, Packing, Program, Ptr, Root};
use crate::pipeline::shader::{Fetch, ShaderStage};
use fetch::Fetcher;
use fixed::Fixed;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexKey {
    pub state: VertexState,
    pub formats: [Option<AttributeFormat>; Attribute::COUNT],
    pub samplers: Samplers,
    pub varyings: Vec<VaryingSlot>,
    pub point_size: bool,
    pub edge_flags: bool,
    pub depth_clamp: bool,
    pub depth_format: DepthFormat,
    pub is_instanced: bool,
}

/// Where the words that follow the varyings are.
#[derive(Clone, Copy, Debug)]
pub struct VertexLayout {
    pub point_size: usize,
    /// One for each enabled plane.
    pub clip_distances: usize,
    /// A multiple of four.
    pub words: usize,
}

impl VertexKey {
    pub fn layout(&self) -> VertexLayout {
        let point_size = vertex_word::VARYINGS + self.varyings.len();
        let clip_distances = point_size + usize::from(self.point_size);
        let words = (clip_distances + self.state.clip_planes.count_ones() as usize).next_multiple_of(ROW);
        VertexLayout { point_size, clip_distances, words }
    }

    pub fn program(&self) -> Program {
        ir::build(4 * LANES as u32, || self.emit()).0
    }

    fn emit(&self) {
        let fetcher = Fetcher::new(&self.formats, self.is_instanced);
        let mut stage = VertexStage { key: self, fetcher: &fetcher, outputs: FxHashMap::default() };
        if let Some(shader) = &self.state.shader {
            shader.get().emit(&mut stage);
        }

        let mut position = stage.get_or_default(Output::Position);
        let distances = stage.clip_distances(position);
        if self.state.clip_control.upper_left {
            position[1] = -position[1];
        }
        let mut header = project(position, self);
        for &(plane, distance) in &distances {
            header[vertex_word::Y] = header[vertex_word::Y] | flag(!distance.ge(0.0), 1 << plane);
        }
        if self.edge_flags {
            let hidden = fetcher.get(Attribute::EDGE_FLAG)[0].eq(0.0);
            header[vertex_word::X] = header[vertex_word::X] | flag(hidden, vertex_flag::HIDES_EDGE);
        }

        let words = self.layout().words;
        store(words, 0, header);
        store(words, vertex_word::CLIP, position.map(F32::bits));
        let mut rest: Vec<F32> = (self.varyings.iter())
            .map(|&slot| if slot.times_w { stage.varying(slot) * position[3] } else { stage.varying(slot) })
            .collect();
        rest.extend(self.point_size.then(|| stage.point_size()));
        rest.extend(distances.iter().map(|&(_, distance)| distance));
        for (number, four) in rest.chunks(ROW).enumerate() {
            store(words, vertex_word::VARYINGS + number * ROW, from_fn(|i| four[i.min(four.len() - 1)].bits()));
        }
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

/// Stores four consecutive words of each lane's vertex.
fn store(vertex_words: usize, first: usize, words: [I32; 4]) {
    let batch = Ptr::root(Root::Shared);
    let done = Ptr::root(Root::Item).address() - batch.offset(offset_of!(VertexBatch, first_item)).scalar(8);
    let output = (done * vertex_words as i32 + batch.offset(offset_of!(VertexBatch, output)).scalar(8)).as_ptr();
    let stride = 4 * vertex_words;
    for (lane, row) in I32::transpose(words).into_iter().enumerate() {
        output.offset(lane * stride + 4 * first).rows(((ROW * stride) as i32).into()).store(Packing::Rows, row);
    }
}

struct VertexStage<'a> {
    key: &'a VertexKey,
    fetcher: &'a Fetcher<'a>,
    outputs: FxHashMap<Output, [F32; 4]>,
}

fn unwritten() -> [F32; 4] {
    [0.0, 0.0, 0.0, 1.0].map(F32::from)
}

impl VertexStage<'_> {
    fn fixed(&self) -> Fixed<'_> {
        Fixed { state: &self.key.state, fetcher: self.fetcher }
    }

    fn get(&mut self, output: Output) -> Option<[F32; 4]> {
        if self.key.state.shader.is_none() && !self.outputs.contains_key(&output) {
            self.outputs.insert(output, self.fixed().output(output)?);
        }
        self.outputs.get(&output).copied()
    }

    fn get_or_default(&mut self, output: Output) -> [F32; 4] {
        self.get(output).unwrap_or_else(unwritten)
    }

    fn varying(&mut self, VaryingSlot { varying, component, back, .. }: VaryingSlot) -> F32 {
        let back_output = match varying {
            Varying::Color => Output::BackColor,
            Varying::SecondaryColor => Output::BackSecondaryColor,
            _ => return self.get_or_default(Output::Varying(varying))[usize::from(component)],
        };
        // A shader that writes only one side's colour gets it on both.
        let [first, second] =
            if back { [back_output, Output::Varying(varying)] } else { [Output::Varying(varying), back_output] };
        let color = self.get(first).unwrap_or_else(|| self.get_or_default(second))[usize::from(component)];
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
        let written = |plane: usize| self.outputs.get(&Output::Varying(Varying::ClipDistance(plane as u8)));
        if (0..CLIP_PLANES).any(|plane| written(plane).is_some()) {
            return enabled.map(|plane| (plane, written(plane).map_or(0.0.into(), |distance| distance[0]))).collect();
        }
        let unproject = || transform(&inverse(&Values::matrix(|v| &v.projection)), position);
        let eye = self.get(Output::ClipVertex).unwrap_or_else(unproject);
        enabled.map(|plane| (plane, dot(Values::vector(|v| &v.clip_planes[plane]), eye))).collect()
    }
}

impl Stage for VertexStage<'_> {
    fn input(&mut self, input: Input, component: usize) -> F32 {
        match input {
            Input::Attribute(attribute) => self.fetcher.get(attribute)[component],
            Input::VertexId => self.fetcher.elements.as_f32(),
            Input::InstanceId => self.fetcher.instances.as_f32(),
            Input::FixedPosition => self.fixed().output(Output::Position).unwrap_or_else(unwritten)[component],
            _ => unwritten()[component],
        }
    }

    fn output(&mut self, output: Output, component: usize, value: F32) {
        self.outputs.entry(output).or_insert_with(unwritten)[component] = value;
    }

    fn sample(&mut self, request: Sample) -> [F32; 4] {
        sampling::sample(ShaderStage::Vertex, &self.key.samplers, request)
    }

    fn fetch(&mut self, request: Fetch) -> [F32; 4] {
        sampling::fetch(ShaderStage::Vertex, &self.key.samplers, request)
    }

    fn texture_size(&mut self, slot: usize, level: I32) -> [I32; 3] {
        sampling::size(ShaderStage::Vertex, &self.key.samplers, slot, level)
    }

    fn discard(&mut self, _: Mask) {}

    fn active(&mut self) -> Mask {
        true.into()
    }
}
