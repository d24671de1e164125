//! FRISKET_TRACE and FRISKET_INVOCATION: replays a command on copies, with a shader that writes down what it does.

use super::SETTINGS;
use super::probe::{Probe, Scissors, isolate};
use crate::gl::prelude::*;
use crate::host;
use crate::pipeline::journal::Purpose;
use crate::pipeline::shader::{ShaderRef, ShaderStage};
use crate::raster::{DrawState, Journal};

/// Room for the entries of one invocation.
const WORDS: usize = 1 << 18;
/// Of one primitive, which a geometry shader or tessellation may have made into many.
const MOST_FRAGMENTS: u32 = 4;

/// Gives a replay the change that it must make to its state.
type Replay<'a> = &'a mut dyn FnMut(&dyn Fn(&mut DrawState)) -> Result;

pub struct Tracer {
    stage: ShaderStage,
    shader: ShaderRef,
    journal: Journal,
}

impl Tracer {
    /// Returns how many invocations are the `wanted` one, and the trace of the one with this number, if it ran.
    fn run(&mut self, wanted: [u32; 3], number: u32, replay: Replay) -> Result<(u32, Vec<String>)> {
        let page = self.journal.page();
        (page.wanted, page.wanted_match, page.matches) = (wanted, number, 0);
        replay(&|state| {
            *state.shader_mut(self.stage) = Some(self.shader.clone());
            self.journal.attach(state);
        })?;
        let (matches, (entries, is_whole)) = (self.journal.page().matches, self.journal.take_entries());
        let mut lines = self.shader.get().narrate(entries);
        lines.extend((!is_whole).then(|| "the rest of the trace does not fit".into()));
        Ok((matches, lines.into_iter().map(|line| format!("  {line}")).collect()))
    }

    /// The traces of a primitive's vertices, or of its fragments at the probe's pixel.
    pub fn tell(&mut self, probe: &mut Probe, primitive: u64) -> Result<Vec<String>> {
        let (mut lines, pixel) = (Vec::new(), [probe.pixel[0], probe.pixel[1], 0]);
        let ((instance, vertices), stage) = (probe.vertices_of(primitive), self.stage);
        let mut run = |wanted, number, primitives| {
            self.run(wanted, number, &mut |change| probe.run(primitives, Scissors::Ignored, change).map(drop))
        };
        if stage == ShaderStage::Vertex {
            for vertex in vertices {
                lines.push(format!("vertex shader, vertex {vertex}:"));
                lines.extend(run([vertex, instance, 0], 0, primitive)?.1);
            }
            return Ok(lines);
        }
        let earlier = run(pixel, u32::MAX, primitive - 1)?.0;
        for number in earlier..earlier + MOST_FRAGMENTS {
            let (matches, trace) = run(pixel, number, primitive)?;
            if number < matches {
                lines.push("fragment shader:".into());
                lines.extend(trace);
            }
            if number + 1 >= matches {
                break;
            }
        }
        Ok(lines)
    }
}

impl Context {
    /// `None` unless the stage has a GLSL shader.
    fn tracer(&mut self, stage: ShaderStage) -> Result<Option<Tracer>> {
        let shader =
            self.draw.shaders(stage == ShaderStage::Compute).find(|own| own.0 == stage).map(|own| own.1.clone());
        let Some(shader) = shader.and_then(|shader| self.inspector().observed.get(&shader, Purpose::Trace)) else {
            return Ok(None);
        };
        Ok(Some(Tracer { stage, shader, journal: Journal::new(WORDS)? }))
    }

    /// Those that a pixel's history needs for the prepared draw.
    pub(super) fn tracers(&mut self) -> Result<Vec<Tracer>> {
        let stages =
            [(ShaderStage::Vertex, SETTINGS.traced.vertices), (ShaderStage::Fragment, SETTINGS.traced.fragments)];
        stages
            .into_iter()
            .filter(|&(_, is_wanted)| is_wanted)
            .filter_map(|(stage, _)| self.tracer(stage).transpose())
            .collect()
    }

    pub(super) fn tell_invocation(&mut self, frame: u64, invocation: [u32; 3], work_groups: [u32; 3]) {
        let outcome = self.tracer(ShaderStage::Compute).and_then(|tracer| {
            let Some(mut tracer) = tracer else { return Ok((0, Vec::new())) };
            tracer.run(invocation, 0, &mut |change| {
                let mut state = self.draw.clone();
                isolate(&mut self.device, &mut state, true)?;
                change(&mut state);
                self.device.dispatch(&state, work_groups)?;
                self.device.finish();
                Ok(())
            })
        });
        let [x, y, z] = invocation;
        let heading = format!("invocation {x},{y},{z}, frame {frame}, {}", self.call.name);
        match outcome {
            Ok((0, _)) => host::say(format_args!("{heading}: there is no such invocation")),
            Ok((_, lines)) => host::say(format_args!("{heading}:\n  {}", lines.join("\n  "))),
            Err(error) => host::say(format_args!("{heading}: unknown, because {error}")),
        }
    }
}
