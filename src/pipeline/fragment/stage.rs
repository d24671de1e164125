//! What a fragment shader, or the fixed function, sees of the kernel: interpolated inputs, textures and outputs.

use std::mem::offset_of;

use rustc_hash::FxHashMap;

use super::cell::{Cell, any_sample, is_back, plane, record, tile};
use super::varyings::number_of;
use super::{ColorOutput, ShadeKey};
use crate::ir::{F32, I32, Lanes, Mask, Var};
use crate::pipeline::layout::{Records, TileContext, VaryingSlot, vertex_word};
use crate::pipeline::shader::{Bindings, Input, Interpolation, Output, Place, Stage, Varying};
use crate::pipeline::{SAMPLES, Values};

const PROVOKING: usize = 3;

pub struct FragmentStage<'a> {
    key: &'a ShadeKey,
    cell: &'a Cell,
    /// The one that is being shaded, if each is shaded by itself.
    sample: Option<usize>,
    /// Grows as inputs are asked for.
    varyings: &'a mut Vec<VaryingSlot>,
    pub outputs: FxHashMap<Output, [F32; 4]>,
    pub discarded: Var<Mask>,
    /// A pixel rectangle's colour, which stands in for the primary one.
    pub pixel_color: Option<[F32; 4]>,
}

impl<'a> FragmentStage<'a> {
    pub fn new(
        key: &'a ShadeKey,
        cell: &'a Cell,
        sample: Option<usize>,
        varyings: &'a mut Vec<VaryingSlot>,
    ) -> FragmentStage<'a> {
        let discarded = Var::new(false.into());
        FragmentStage { key, cell, sample, varyings, outputs: FxHashMap::default(), discarded, pixel_color: None }
    }

    /// From the primitive's origin.
    fn position(&self) -> [F32; 2] {
        self.sample.map_or_else(|| self.cell.centre(), |sample| self.cell.sample_position(sample))
    }

    fn own_offset(&self, axis: usize) -> F32 {
        self.cell.sample_offset(self.sample.map_or(-1, |sample| sample as i32).into())[axis % 2]
    }

    /// The samples that this invocation shades, by their numbers.
    fn covered(&self) -> Vec<Mask> {
        let is_own = |number: usize| self.sample.is_none_or(|sample| sample == number);
        self.cell.coverage().into_iter().enumerate().map(|(number, covered)| covered & is_own(number)).collect()
    }

    fn sample_mask(&self) -> I32 {
        let counted = self.covered().into_iter().take(if self.cell.0.spread { SAMPLES } else { 1 });
        (0..).zip(counted).fold(0.into(), |mask, (number, covered)| mask | covered.bits() & (1 << number))
    }

    /// A varying at one of the primitive's vertices.
    fn at_vertex(&mut self, vertex: usize, varying: Varying, component: usize, times_w: bool) -> F32 {
        let offset = record(offset_of!(Records, vertices), vertex).scalar(4);
        let start = tile(offset_of!(TileContext, vertices)).pointer().indexed(offset, 1);
        let mut read = |back: bool| {
            let slot = VaryingSlot { varying, component: component as u8, back, times_w };
            let number = number_of(self.varyings, slot);
            start.offset(4 * (vertex_word::VARYINGS + number)).float()
        };
        let front = read(false);
        if self.key.two_sided && is_color(varying) { is_back().select(read(true), front) } else { front }
    }

    fn weigh(&mut self, varying: Varying, component: usize, how: Interpolation, [x, y]: [F32; 2]) -> F32 {
        let follows_shade_model = how == Interpolation::Default && is_color(varying);
        if how == Interpolation::Flat || self.key.pixels.is_some() || self.key.state.flat && follows_shade_model {
            return self.at_vertex(PROVOKING, varying, component, false);
        }
        let (inverse_w, times_w) = (plane(offset_of!(Records, inverse_w), [x, y]), how == Interpolation::NoPerspective);
        let first = self.at_vertex(0, varying, component, times_w);
        let value = (0..2).fold(first, |sum, n| {
            let [per_x, per_y] = [0, 1].map(|axis| record(offset_of!(Records, weights), 2 * n + axis).float());
            let weight = per_x.mul_add(x, per_y * y) * (1.0 / inverse_w);
            weight.mul_add(self.at_vertex(n + 1, varying, component, times_w) - first, sum)
        });
        if times_w { value * inverse_w } else { value }
    }

    fn varying(&mut self, varying: Varying, component: usize, how: Interpolation, place: [F32; 2]) -> F32 {
        if let (Varying::Color, Some(color)) = (varying, self.pixel_color) {
            return color[component];
        }
        let value = self.weigh(varying, component, how, place);
        match varying {
            Varying::TexCoord(unit) if self.key.sprite_units >> unit & 1 != 0 => {
                record(offset_of!(Records, sprite_scale), 0).float().gt(0.0).select(self.point_coord(component), value)
            }
            Varying::FogCoord if self.key.fog_from_eye => value.abs(),
            _ => value,
        }
    }

    fn point_coord(&self, component: usize) -> F32 {
        let scale = record(offset_of!(Records, sprite_scale), 0).float();
        match component {
            1 if !self.key.sprite_origin_is_lower_left => self.cell.centre()[1].neg_mul_add(scale, 0.5),
            0 | 1 => self.cell.centre()[component].mul_add(scale, 0.5),
            _ => F32::from(component as f32 - 2.0),
        }
    }
}

fn is_color(varying: Varying) -> bool {
    matches!(varying, Varying::Color | Varying::SecondaryColor)
}

impl Stage for FragmentStage<'_> {
    fn input(&mut self, input: Input, component: usize) -> F32 {
        match (input, component) {
            (Input::Varying(varying), _) => self.varying(varying, component, Interpolation::Default, self.position()),
            (Input::Qualified { varying, interpolation, centroid }, _) => {
                let place = if centroid && self.sample.is_none() { self.cell.centroid() } else { self.position() };
                self.varying(varying, component, interpolation, place)
            }
            (Input::TargetHeight, _) => Values::float(|v| &v.target_height),
            (Input::FragCoord, 0 | 1) => self.cell.window_position()[component] + self.own_offset(component),
            (Input::FragCoord, 2) => {
                let depth = self.cell.depth(self.sample);
                // Depth clamp applies after the shader, which sees the depth as it was.
                let scale = self.key.depth_format.scale();
                (if self.key.depth_clamp { depth } else { depth.clamp(0.0, scale) }) / scale
            }
            (Input::FragCoord, _) => plane(offset_of!(Records, inverse_w), self.position()),
            (Input::SampleId, _) => I32::from(self.sample.unwrap_or(0) as i32).as_f32(),
            (Input::SampleCount, _) => I32::from(i32::from(self.cell.0.samples)).as_f32(),
            (Input::SamplePosition, _) => self.own_offset(component) + 0.5,
            (Input::SampleMask, _) => self.sample_mask().as_f32(),
            (Input::FrontFacing, _) => (!is_back()).to_f32(),
            (Input::PointCoord, _) => self.point_coord(component),
            _ => 0.0.into(),
        }
    }

    fn output(&mut self, output: Output, component: usize, value: F32) {
        self.outputs.entry(output).or_insert_with(|| [0.0.into(); 4])[component] = value;
    }

    fn keeps(&self, output: Output, component: usize) -> bool {
        let is_kept = |target: &ColorOutput| {
            let is_stored = target.mask[component] && target.target.format.channel_bits(component) > 0;
            is_stored || component == 3 && target.blend.is_some_and(|blend| blend.rgb.weighs_by_source_alpha())
        };
        match output {
            Output::Data(index) if !self.key.broadcast => self.key.colors[usize::from(index)].iter().any(is_kept),
            Output::Color | Output::Data(0) => self.key.colors.iter().flatten().any(is_kept),
            _ => output == Output::Depth,
        }
    }

    fn bindings(&self) -> &dyn Bindings {
        &self.key.bindings
    }

    fn real(&mut self) -> Mask {
        any_sample(&self.covered()) & !self.discarded.get()
    }

    fn interpolate(&mut self, varying: Varying, component: usize, how: Interpolation, place: Place) -> F32 {
        let from_centre = |offset: [F32; 2]| [0, 1].map(|axis| self.cell.centre()[axis] + offset[axis]);
        let place = match place {
            Place::Centroid => self.cell.centroid(),
            Place::Sample(sample) => from_centre(self.cell.sample_offset(sample)),
            Place::Offset(offset) => from_centre(offset),
        };
        self.varying(varying, component, how, place)
    }

    fn discard(&mut self, lanes: Mask) {
        self.discarded.set(self.discarded.get() | lanes);
    }

    fn active(&mut self) -> Mask {
        let covered = any_sample(&self.cell.coverage()).bits();
        let in_pair = covered | covered.shuffle(covered, [1, 0, 3, 2]);
        Mask::from_bits(in_pair | in_pair.swap_rows())
    }
}
