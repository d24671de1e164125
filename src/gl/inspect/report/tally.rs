//! Counts the fragments that a draw loses at each stage, by drawing it again on copies with the later stages off.

use std::sync::Arc;

use crate::gl::inspect::probe::{isolate, only_coverage, only_culling, scissors};
use crate::gl::prelude::*;
use crate::image::Image;
use crate::pipeline::{Compare, OutputState, StencilOp, StencilShape};
use crate::raster::{Counter, Device, DrawState, Framebuffer, Geometry};

pub struct Replays<'a> {
    pub device: &'a mut Device,
    pub real: &'a DrawState,
    pub geometry: &'a Geometry<'a>,
}

fn no_scissor(state: &mut DrawState) {
    scissors(state).for_each(|scissor| *scissor = None);
}

/// After the coverage, or else after the depth bounds.
fn no_tests_after(state: &mut DrawState, has_bounds: bool) {
    let output = &mut *state.output;
    (output.stencil, output.depth_test, output.depth_bounds) = (None, None, has_bounds);
}

impl Replays<'_> {
    /// Counts what passes on a target that has only these images.
    fn run(&mut self, [depth, stencil]: [Option<Image>; 2], change: impl FnOnce(&mut DrawState)) -> Result<u64> {
        let (mut state, counter, real) = (Box::new(self.real.clone()), Arc::<Counter>::default(), &self.real.target);
        state.target = Arc::new(Framebuffer {
            default_samples: real.samples(),
            colors: Default::default(),
            depth,
            stencil,
            ..**real
        });
        (state.occlusion, state.feedback) = (Some(counter.clone()), None);
        change(&mut state);
        isolate(self.device, &mut state, false)?;
        self.device.draw(&state, self.geometry)?;
        self.device.finish();
        Ok(counter.count())
    }

    fn copy(&mut self, image: &Option<Image>) -> Result<Option<Image>> {
        image.iter().for_each(|image| self.device.wait_to_read(image));
        Ok(image.as_ref().map(Image::copied).transpose()?)
    }

    /// Each stage that is on, with the fragments that reach it.
    pub fn arrivals(&mut self) -> Result<Vec<(&'static str, u64)>> {
        let (real, mut stages) = (self.real, Vec::new());
        let (output, target) = (*real.output, &real.target);
        let unmasked = |state: &mut DrawState| state.raster.masked_samples = 0;
        let has_scissor =
            real.raster.scissor.is_some() || real.viewports.iter().any(|viewport| viewport.scissor.is_some());
        let discards = real.fragment.shader.as_ref().is_some_and(|shader| shader.get().discards());
        let covers = real.raster.multisample
            && (output.alpha_to_coverage || output.sample_coverage.is_some() || real.raster.masked_samples != 0);

        type Change<'a> = &'a dyn Fn(&mut DrawState);
        let before_tests: [(_, _, &[Change]); 4] = [
            ("culling", real.raster.cull.contains(&true), &[&only_coverage, &no_scissor, &unmasked]),
            ("scissor", has_scissor, &[&only_culling, &no_scissor, &unmasked]),
            ("discard", discards, &[&only_culling, &unmasked]),
            (
                "alpha and coverage",
                covers || output.alpha_test != Compare::Always,
                &[&|state| *state.output = OutputState::default(), &unmasked],
            ),
        ];
        for (name, _, changes) in before_tests.into_iter().filter(|stage| stage.1) {
            stages.push((name, self.run([None, None], |state| changes.iter().for_each(|change| change(state)))?));
        }
        let has_bounds = output.depth_bounds && target.depth.is_some();
        let has_stencil = output.stencil.is_some() && target.stencil.is_some();
        if has_bounds {
            stages.push(("depth bounds", self.run([None, None], |state| no_tests_after(state, false))?));
        }
        let within_bounds = |replays: &mut Self| {
            let depth = if has_bounds { replays.copy(&target.depth)? } else { None };
            replays.run([depth, None], |state| no_tests_after(state, has_bounds))
        };
        if has_stencil {
            stages.push(("stencil", within_bounds(self)?));
        }
        if output.depth_test.is_some() && target.depth.is_some() {
            let arriving = match has_stencil {
                // The outcome of one fragment's depth test can change the stencil value that the next one meets.
                true => {
                    let copies = [self.copy(&target.depth)?, self.copy(&target.stencil)?];
                    self.run(copies, |state| state.output.counts_before_depth = true)?
                }
                false => within_bounds(self)?,
            };
            stages.push(("depth", arriving));
        }
        Ok(stages)
    }

    /// Adds 1 to a stencil image for each fragment that is neither culled nor scissored.
    pub fn add_overdraw(&mut self, counts: &Image) -> Result {
        let count = |state: &mut DrawState| {
            only_culling(state);
            state.target = Arc::new(Framebuffer { only_first_layer: true, ..(*state.target).clone() });
            state.output.stencil = Some([StencilShape { pass: StencilOp::Increment, ..StencilShape::default() }; 2]);
            state.values.stencil.iter_mut().for_each(|face| face.write_mask = 0xff);
        };
        self.run([None, Some(counts.clone())], count).map(drop)
    }
}
