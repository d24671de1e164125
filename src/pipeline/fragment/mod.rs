//! The kernels that run on cells: depth and stencil tests, and shading with everything that follows it.

mod advanced_blend;
mod blend;
mod cell;
mod depth_stencil;
mod fixed;
mod output;
mod pixels;
mod stage;
mod stencil;
mod varyings;

use std::array::from_fn;
use std::mem::offset_of;

pub use cell::Sampling;
pub(super) use cell::is_own_pixel;
pub use depth_stencil::{DepthShape, TestKey};
pub use output::{ColorOutput, ColorTarget, Opacity};
pub use pixels::PixelKind;

use super::layout::{Records, TileContext, TilePlane, VaryingSlot, item_bytes};
use super::shader::{Input, Output, Shader, Stage, Varying};
use super::{Compare, DRAW_BUFFERS, FragmentState, StageBindings, Values};
use crate::image::{DepthFormat, Number};
use crate::ir::math::dot;
use crate::ir::{self, F32, I32, Lanes, Mask, Program, if_any};
use cell::{Cell, plane, record};
use depth_stencil::Overrides;
use fixed::Fixed;
use pixels::{source_color, source_word};
use stage::FragmentStage;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ShadeKey {
    pub state: FragmentState,
    pub bindings: StageBindings,
    pub pixels: Option<PixelKind>,
    pub two_sided: bool,
    /// A bit per unit whose q may differ from 1.
    pub projective: u8,
    /// The fog coordinate is a signed eye depth.
    pub fog_from_eye: bool,
    pub depth_clamp: bool,
    pub depth_format: DepthFormat,
    pub sprite_units: u8,
    pub sprite_origin_is_lower_left: bool,
    /// Scale alpha by the antialiased coverage.
    pub smooth: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub alpha_test: Compare,
    /// The tests, where they must wait for the shading.
    pub late_tests: Option<TestKey>,
    pub sampling: Sampling,
    /// The shading is done for each sample.
    pub per_sample: bool,
    pub colors: [Option<ColorOutput>; DRAW_BUFFERS],
    pub broadcast: bool,
    /// The framebuffer has a target that is not among `colors`.
    pub masks_a_target: bool,
}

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

/// The kernels that a `ShadeKey` comes to.
pub struct Shading {
    /// Makes the late tests, and as much of the shading as it takes.
    pub tests: Option<Program>,
    /// Writes the colours of what passed. Without it, the first kernel does.
    pub colors: Option<Program>,
    pub varyings: Vec<VaryingSlot>,
    /// Of `colors`, in all the targets.
    pub opacity: Opacity,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Whole,
    Tests,
    /// After `Tests`, which has dropped what the shader drops.
    Colors,
}

/// The program of one `Part`.
struct Built {
    program: Program,
    /// The varyings that it asked for, of which it may not read all.
    asked: Vec<VaryingSlot>,
    /// It wrote every colour that has a target.
    writes_all: bool,
}

impl ShadeKey {
    /// Colours that wait for the end of a tile are mostly shaded only once for each pixel. So where little of a shader
    /// decides its tests, that part is a kernel of its own.
    pub fn shading(&self) -> Shading {
        let mut varyings = Vec::new();
        let mut finish = |Built { mut program, asked, .. }| {
            varyings::renumber(&mut program, &asked, &mut varyings);
            Some(program)
        };
        let (opacity, tests, colors) = match (self.late_tests, self.split()) {
            (_, Some([tests, colors])) => (self.opacity(), finish(tests), finish(colors)),
            (Some(_), None) => (Opacity::Never, finish(self.build(Part::Whole)), None),
            (None, None) => {
                let whole = self.build(Part::Whole);
                let is_opaque = whole.writes_all && self.opacity() == Opacity::Always && !self.may_drop_fragments();
                (if is_opaque { Opacity::Always } else { Opacity::Never }, None, finish(whole))
            }
        };
        Shading { tests, colors, varyings, opacity }
    }

    fn split(&self) -> Option<[Built; 2]> {
        let late_tests = self
            .late_tests
            .filter(|_| self.opacity() != Opacity::Never && !self.has_effects() && !self.reads_coverage())?;
        let tests = self.build(Part::Tests);
        let repeated = tests.program.item_cost().saturating_sub(late_tests.program().item_cost());
        let colors = self.build(Part::Colors);
        // What is blended may well hide nothing.
        let caution = if self.opacity() == Opacity::Marked { 4 } else { 2 };
        (colors.writes_all && caution * repeated < colors.program.item_cost()).then_some([tests, colors])
    }

    fn build(&self, part: Part) -> Built {
        let (program, (asked, writes_all)) = ir::build(item_bytes(self.sampling.samples), || {
            let (cell, mut varyings, mut writes_all) = (Cell(self.sampling), Vec::new(), false);
            // Even late tests can spare the shading of a cell that is sure to fail them.
            let worth_shading = match self.late_tests {
                Some(tests) if part == Part::Whole && !self.comes_before_tests() && !tests.report => {
                    tests.forecast(&cell)
                }
                _ => true.into(),
            };
            if_any(worth_shading, || writes_all = self.emit(&cell, part, &mut varyings));
            (varyings, writes_all)
        });
        Built { program, asked, writes_all }
    }

    /// By the time that colours are shaded apart, the tests have changed the coverage.
    fn reads_coverage(&self) -> bool {
        self.sampling.spread && self.shader_is(|shader| shader.reads_coverage())
    }

    fn shader_is(&self, property: impl FnOnce(&dyn Shader) -> bool) -> bool {
        self.state.shader.as_ref().is_some_and(|shader| property(shader.get()))
    }

    pub fn has_effects(&self) -> bool {
        self.shader_is(|shader| shader.has_effects())
    }

    pub fn tests_early(&self) -> bool {
        self.shader_is(|shader| shader.tests_early())
    }

    /// Whether it supplies what is tested, or must run even for fragments that fail.
    pub fn comes_before_tests(&self) -> bool {
        matches!(self.pixels, Some(PixelKind::Depth | PixelKind::Stencil | PixelKind::DepthStencil))
            || self.shader_is(|shader| {
                !shader.tests_early() && (shader.writes_depth() || shader.writes_stencil() || shader.has_effects())
            })
    }

    pub fn may_drop_fragments(&self) -> bool {
        self.alpha_test != Compare::Always
            || self.alpha_to_coverage
            || self.pixels == Some(PixelKind::Bitmap)
            || self.shader_is(|shader| shader.discards() || self.sampling.spread && shader.writes(Output::SampleMask))
    }

    fn opacity(&self) -> Opacity {
        let least = self.colors.iter().flatten().map(ColorOutput::opacity).min();
        least.filter(|_| !self.masks_a_target).unwrap_or_default()
    }

    /// The pixels whose colour in some target depends on the one before.
    fn translucent(&self, shaded: &[Shaded]) -> Mask {
        let is_blended = |&index: &usize| self.colors[index].is_some_and(|output| output.opacity() == Opacity::Marked);
        let sources = (0..DRAW_BUFFERS).filter(is_blended).map(|index| if self.broadcast { 0 } else { index });
        let colors = sources.flat_map(|source| shaded.iter().filter_map(move |shaded| shaded.colors[source]));
        colors.fold(false.into(), |any: Mask, color| any | !color[3].ge(1.0))
    }

    /// Returns whether every target got a colour.
    fn emit(&self, cell: &Cell, part: Part, varyings: &mut Vec<VaryingSlot>) -> bool {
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
