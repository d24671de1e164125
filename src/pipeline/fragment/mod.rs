//! The kernels that run on cells: depth and stencil tests, and shading with everything that follows it.

mod advanced_blend;
mod blend;
mod cell;
mod depth_stencil;
mod fixed;
mod output;
mod pixels;
mod shade;
mod stage;
mod stencil;
mod varyings;

pub use cell::Sampling;
pub(super) use cell::is_own_pixel;
pub use depth_stencil::{DepthShape, TestKey};
pub use output::{ColorOutput, ColorTarget, Opacity};
pub use pixels::PixelKind;

use super::layout::{VaryingSlot, item_bytes};
use super::shader::{Output, Shader};
use super::{Compare, DRAW_BUFFERS, FragmentState, StageBindings};
use crate::image::DepthFormat;
use crate::ir::{self, Program, if_any};
use cell::Cell;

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
}
