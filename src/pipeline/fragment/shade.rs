//! What a kernel does with a cell: runs the shader, makes the late tests and writes the colours.

use std::array::from_fn;
use std::mem::offset_of;

use super::cell::{Cell, plane, record};
use super::depth_stencil::{self, Overrides};
use super::fixed::{self, Fixed};
use super::pixels::{source_color, source_word};
use super::stage::FragmentStage;
use super::{ColorTarget, Opacity, Part, PixelKind, ShadeKey, TestKey};
use crate::image::Number;
use crate::ir::math::dot;
use crate::ir::{self, F32, I32, Lanes, Mask};
use crate::pipeline::layout::{Records, TileContext, TilePlane, VaryingSlot};
use crate::pipeline::shader::{Input, Output, Stage, Varying};
use crate::pipeline::{DRAW_BUFFERS, Values};

/// A shaded fragment.
#[derive(Clone, Copy)]
struct Shaded {
    colors: [Option<[F32; 4]>; DRAW_BUFFERS],
    second_source: [F32; 4],
    overrides: Overrides,
    /// A bit for each sample that the shader keeps.
    sample_mask: I32,
    /// It was neither discarded nor failed the alpha test.
    is_alive: Mask,
}

impl ShadeKey {
    /// The pixels whose colour in some target depends on the one before.
    fn translucent(&self, shaded: &[Shaded]) -> Mask {
        let is_blended = |&index: &usize| self.colors[index].is_some_and(|output| output.opacity() == Opacity::Marked);
        let sources = (0..DRAW_BUFFERS).filter(is_blended).map(|index| if self.broadcast { 0 } else { index });
        let colors = sources.flat_map(|source| shaded.iter().filter_map(move |shaded| shaded.colors[source]));
        colors.fold(false.into(), |any: Mask, color| any | !color[3].ge(1.0))
    }

    /// Returns whether every target got a colour.
    pub(super) fn emit(&self, cell: &Cell, part: Part, varyings: &mut Vec<VaryingSlot>) -> bool {
        let samples = usize::from(self.sampling.samples);
        let shaded: Vec<Shaded> = match self.per_sample {
            true => (0..samples).map(|sample| self.cover(cell, self.shade(cell, Some(sample), varyings))).collect(),
            false => vec![self.cover(cell, self.shade(cell, None, varyings)); samples],
        };
        let survives = |(sample, covered): (usize, Mask)| {
            covered & shaded[sample].is_alive & (shaded[sample].sample_mask & (1 << sample)).ne(0)
        };
        let mut alive = cell.coverage();
        if part != Part::Colors {
            alive = alive.into_iter().enumerate().map(survives).collect();
            if let Some(tests) = self.late_tests {
                let overrides = Vec::from_iter(shaded.iter().map(|shaded| shaded.overrides));
                alive = TestKey { report: tests.report || part == Part::Tests, ..tests }.run(cell, &alive, &overrides);
            }
        }
        if part == Part::Tests && self.opacity() == Opacity::Marked {
            cell.mark_translucent(self.translucent(&shaded));
        }
        let mut writes_all = true;
        for (index, output) in self.colors.iter().enumerate().filter(|_| part != Part::Tests) {
            let Some(output) = output else { continue };
            let (plane, ColorTarget { format, layout }) =
                (offset_of!(TileContext, colors) + index * size_of::<TilePlane>(), output.target);
            // The other formats clamp by themselves, or never do.
            let is_clamped_here = matches!(format.number, Number::Float | Number::Snorm);
            for (sample, (shaded, &alive)) in shaded.iter().zip(&alive).enumerate() {
                let color = shaded.colors[if self.broadcast { 0 } else { index }];
                writes_all &= color.is_some();
                let Some(color) = color else { continue };
                let sources = [color, shaded.second_source]
                    .map(|color| if is_clamped_here { self.clamped(color) } else { color });
                output.write(cell.texels(plane, layout, format.bytes() as u8, sample), sources, alive);
            }
        }
        writes_all
    }

    /// The operations between alpha and coverage.
    fn cover(&self, cell: &Cell, mut shaded: Shaded) -> Shaded {
        let colors = &mut shaded.colors;
        if self.smooth {
            colors.iter_mut().flatten().for_each(|color| color[3] = color[3].saturate() * smooth_coverage(cell));
        }
        if self.alpha_to_coverage {
            let samples = colors[0].map_or(1.0.into(), |color| color[3].saturate()) * f32::from(self.sampling.samples);
            shaded.sample_mask = shaded.sample_mask & ((I32::from(1) << (samples - 0.5).ceil().round_to_int()) - 1);
        }
        if self.alpha_to_one {
            colors.iter_mut().flatten().chain([&mut shaded.second_source]).for_each(|color| color[3] = 1.0.into());
        }
        shaded.is_alive = shaded.is_alive & self.passes_alpha_test(colors[0].map_or(1.0.into(), |color| color[3]));
        shaded
    }

    fn clamped(&self, color: [F32; 4]) -> [F32; 4] {
        if self.state.unclamped_colors { color } else { color.map(F32::saturate) }
    }

    /// At the precision of the first target, as the specification has it.
    fn passes_alpha_test(&self, alpha: F32) -> Mask {
        let [alpha, reference, ..] = self.clamped([alpha, Values::float(|v| &v.alpha_reference), alpha, alpha]);
        match self.colors[0].is_none_or(|output| output.target.format.linear().fits_bytes()) {
            true => self
                .alpha_test
                .ints((alpha.saturate() * 255.0).round_to_int(), (reference.saturate() * 255.0).round_to_int()),
            false => self.alpha_test.floats(alpha, reference),
        }
    }

    fn shade(&self, cell: &Cell, sample: Option<usize>, varyings: &mut Vec<VaryingSlot>) -> Shaded {
        let mut stage = FragmentStage::new(self, cell, sample, varyings);
        let mut overrides = Overrides::default();
        match self.pixels {
            None => {}
            Some(PixelKind::Color(format)) => stage.pixel_color = Some(source_color(cell, format)),
            Some(PixelKind::Bitmap) => stage.discard(source_word(cell, 0).eq(0)),
            Some(kind) => {
                overrides.depth = (kind != PixelKind::Stencil).then(|| source_word(cell, 0));
                overrides.stencil = (kind != PixelKind::Depth).then(|| source_word(cell, 1) & 0xff);
            }
        }

        let mut fog = self.state.fog;
        if let Some(shader) = &self.state.shader {
            shader.get().emit(&mut stage);
            fog = shader.get().fog();
        } else {
            let fixed = Fixed { state: &self.state, samplers: &self.bindings.samplers, projective: self.projective };
            let color = fixed.shade(&mut stage);
            stage.outputs.insert(Output::Color, color);
        }

        let output = |output| stage.outputs.get(&output).copied();
        let mut colors = from_fn(|index| output(Output::Data(index as u8)).or(output(Output::Color)));

        if let Some([depth, ..]) = output(Output::Depth) {
            overrides.depth = Some(depth_stencil::stored_word(
                depth * self.depth_format.scale(),
                self.depth_format,
                self.depth_clamp,
            ));
        }
        if let Some([reference, ..]) = output(Output::Stencil) {
            overrides.stencil = Some(reference.bits() & 0xff);
        }
        if let Some(mode) = fog {
            let distance = stage.input(Input::Varying(Varying::FogCoord), 0);
            let in_range = |color: [F32; 4]| if self.state.shader.is_some() { self.clamped(color) } else { color };
            colors = colors.map(|color| {
                color.map(|color| {
                    fixed::fog(mode, distance, in_range(color), self.clamped(Values::vector(|v| &v.fog.color)))
                })
            });
        }
        let second_source = stage.outputs.get(&Output::SecondSource).copied().unwrap_or([0.0.into(); 4]);
        let sample_mask = stage.outputs.get(&Output::SampleMask).filter(|_| self.sampling.spread);
        let sample_mask = sample_mask.map_or((-1).into(), |mask| mask[0].bits());
        Shaded { colors, second_source, overrides, sample_mask, is_alive: !stage.discarded.get() }
    }
}

fn smooth_coverage(cell: &Cell) -> F32 {
    let centre = cell.centre();
    let disc = (record(offset_of!(Records, smooth_radius), 0).float() - dot(centre, centre).sqrt()).saturate();
    let plane_bytes = size_of::<[[f32; ir::LANES]; 3]>();
    (0..4).fold(disc, |coverage, n| {
        coverage * plane(offset_of!(Records, smooth_planes) + n * plane_bytes, centre).saturate()
    })
}
