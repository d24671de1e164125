//! FRISKET_PIXEL: tells what each command did to one pixel, and why.
//!
//! The kernels know nothing of this. Each outcome is found by drawing again with later stages switched off, and the
//! primitives that cover the pixel by bisection.

use super::probe::Scissors::{Ignored, Obeyed};
use super::probe::{self, Probe, Texels, only_coverage, only_culling};
use crate::gl::fragment::StencilSide;
use crate::gl::prelude::*;
use crate::host;
use crate::image::{Color, Format, Number};
use crate::pipeline::{Compare, OutputState};
use crate::raster::{DrawState, Geometry};

/// The most fragments of one draw that are told.
const MOST_FRAGMENTS: usize = 64;

#[derive(Clone, Copy)]
pub struct Watched {
    pub pixel: [u32; 2],
    pub frame: u64,
    /// Its number in the frame.
    pub operation: usize,
}

fn only_alpha_test(state: &mut DrawState) {
    *state.output = OutputState { alpha_test: state.output.alpha_test, ..OutputState::default() };
}

fn only_depth_bounds(state: &mut DrawState) {
    *state.output = OutputState { depth_bounds: true, ..OutputState::default() };
}

fn no_depth_test(state: &mut DrawState) {
    state.output.depth_test = None;
}

fn only_front_faces(state: &mut DrawState) {
    only_culling(state);
    state.raster.cull = [false, true];
}

/// Writes the fragment's own colour and depth, whatever the tests say.
fn no_tests(state: &mut DrawState) {
    *state.output = OutputState { depth_test: Some(Compare::Always), ..OutputState::default() };
}

/// Finds the primitives in `(first, last]` that cover the pixel. Each bound has the fragments up to it.
fn find_covering(probe: &mut Probe, first: (u64, u64), last: (u64, u64), found: &mut Vec<u64>) -> Result {
    if first.1 == last.1 || found.len() > MOST_FRAGMENTS {
        return Ok(());
    }
    if last.0 - first.0 == 1 {
        found.push(last.0);
        return Ok(());
    }
    let middle = first.0.midpoint(last.0);
    let middle = (middle, probe.run(middle, Ignored, only_coverage)?.0);
    find_covering(probe, first, middle, found)?;
    find_covering(probe, middle, last, found)
}

fn verdict(passes: bool) -> &'static str {
    if passes { "passes" } else { "fails" }
}

/// As bytes where those hold it.
fn show_color((format, color): (Format, Color)) -> String {
    match format.number {
        _ if format.fits_bytes() => format!("{:?}", Format::color_texel(color.map(|value| value as f32)).to_le_bytes()),
        Number::Uint | Number::Sint => format!("{:?}", color.map(|value| value as i64)),
        _ => format!("{:?}", color.map(|value| value as f32)),
    }
}

fn changes(before: Texels, after: Texels) -> String {
    let describe = |plane: usize, name: &str, show: fn((Format, Color)) -> String| {
        Some(match (before[plane]?, after[plane]?) {
            (before, after) if before == after => format!("{name} stays {}", show(before)),
            (before, after) => format!("{name} {} -> {}", show(before), show(after)),
        })
    };
    let planes = [
        describe(0, "colour", show_color),
        describe(1, "depth", |(_, [depth, ..])| format!("{depth:.6}")),
        describe(2, "stencil", |(_, [index, ..])| index.to_string()),
    ];
    planes.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// The state that decides a fragment's fate.
struct Tests {
    output: OutputState,
    alpha_reference: f32,
    stencil: [StencilSide; 2],
    /// The shader gives each fragment its own stencil reference.
    exports_reference: bool,
}

impl Tests {
    /// A line for the facing and for each stage that the primitive's fragment reaches.
    fn tell(&self, probe: &mut Probe, primitive: u64) -> Result<Vec<String>> {
        let front = probe.passes(primitive, Ignored, only_front_faces)?;
        let mut lines = vec![if front { "front-facing" } else { "back-facing" }.to_owned()];
        if !probe.passes(primitive, Ignored, only_culling)? {
            lines.push("culled".into());
        } else if !probe.passes(primitive, Obeyed, only_culling)? {
            lines.push("scissor test: fails".into());
        } else if !probe.passes(primitive, Obeyed, no_tests)? {
            lines.push("discarded by the fragment program".into());
        } else {
            self.tell_tests(probe, primitive, &self.stencil[usize::from(!front)], &mut lines)?;
        }
        Ok(lines)
    }

    fn tell_tests(&self, probe: &mut Probe, primitive: u64, side: &StencilSide, lines: &mut Vec<String>) -> Result {
        let ((passed_before, before), (passed, after)) =
            (probe.run(primitive - 1, Obeyed, |_| {})?, probe.run(primitive, Obeyed, |_| {})?);
        let [_, own_depth, _] = probe.run(primitive, Obeyed, no_tests)?.1;
        let mut alive = probe.passes(primitive, Obeyed, only_alpha_test)?;
        if self.output.alpha_test != Compare::Always {
            let function = EnumName(self.output.alpha_test.name());
            lines.push(format!("alpha test: {function} {} {}", self.alpha_reference, verdict(alive)));
        }
        if alive && self.output.depth_bounds && before[1].is_some() {
            alive = probe.passes(primitive, Obeyed, only_depth_bounds)?;
            lines.push(format!("depth bounds test: {}", verdict(alive)));
        }
        let stored = before[2].map(|(_, [index, ..])| index as u32).filter(|_| alive && self.output.stencil.is_some());
        let mut operation = ("sfail", side.shape.fail);
        if let Some(stored) = stored {
            let (mut reference, mask) = (side.clamped_reference(limits::STENCIL_BITS).to_string(), side.mask as u8);
            alive = side.passes(stored);
            if self.exports_reference {
                (reference, alive) = ("from the shader".into(), probe.passes(primitive, Obeyed, no_depth_test)?);
            }
            let function = EnumName(side.shape.compare.name());
            lines.push(format!(
                "stencil test: (ref {reference} & {mask:#04x}) {function} (stored {stored} & {mask:#04x}) {}",
                verdict(alive)
            ));
        }
        if alive {
            let passes = passed > passed_before;
            operation = if passes { ("dppass", side.shape.pass) } else { ("dpfail", side.shape.depth_fail) };
            if let (Some(compare), Some(own), Some(stored)) = (self.output.depth_test, own_depth, before[1]) {
                let (own, function, stored) = (own.1[0], EnumName(compare.name()), stored.1[0]);
                lines.push(format!("depth test: {own:.6} {function} {stored:.6} {}", verdict(passes)));
            }
        }
        if stored.is_some() {
            let (outcome, name) = (operation.0, EnumName(operation.1.name()));
            lines.push(format!("stencil operation: {name} ({outcome}), write mask {:#04x}", side.write_mask as u8));
        }
        lines.push(changes(before, after));
        Ok(())
    }
}

impl Context {
    fn heading(&self, Watched { pixel: [x, y], frame, operation }: Watched) -> String {
        let place = if self.draws_to_window() {
            String::new()
        } else {
            format!(" of framebuffer {}", self.framebuffer_name(GL_DRAW_FRAMEBUFFER))
        };
        format!("pixel {x},{y}{place}, frame {frame}, #{operation} {}", self.call.name)
    }

    pub(super) fn read_watched(&mut self, watched: Watched) -> Texels {
        probe::read(&mut self.device, &self.draw.target, watched.pixel)
    }

    pub(super) fn tell_write(&mut self, watched: Watched, before: Texels) {
        let after = self.read_watched(watched);
        if before != after || self.call.name.starts_with("glClear") {
            host::say(format_args!("{}: {}", self.heading(watched), changes(before, after)));
        }
    }

    pub(super) fn tell_draw(&mut self, watched: Watched, geometry: &Geometry) {
        let heading = self.heading(watched);
        if let Err(error) = self.tell_fragments(&heading, watched.pixel, geometry) {
            host::say(format_args!("{heading}: unknown, because {error}"));
        }
    }

    fn tell_fragments(&mut self, heading: &str, pixel: [u32; 2], geometry: &Geometry) -> Result {
        let tests = Tests {
            output: *self.draw.output,
            alpha_reference: self.draw.values.alpha_reference,
            stencil: self.stencil_sides_in_effect(),
            exports_reference: self.draw.fragment.shader.as_ref().is_some_and(|shader| shader.get().writes_stencil()),
        };
        let mut tracers = self.tracers()?;
        let mut probe = Probe::new(&mut self.device, &self.draw, geometry, pixel)?;
        let (total, mut covering) = (probe.primitive_count(), Vec::new());
        let fragments = probe.run(total, Ignored, only_coverage)?.0;
        find_covering(&mut probe, (0, 0), (total, fragments), &mut covering)?;
        for &primitive in covering.iter().take(MOST_FRAGMENTS) {
            let mut lines = tests.tell(&mut probe, primitive)?;
            for tracer in &mut tracers {
                lines.extend(tracer.tell(&mut probe, primitive)?);
            }
            host::say(format_args!("{heading}, {}: {}", probe.name(primitive), lines.join("\n    ")));
        }
        if covering.len() > MOST_FRAGMENTS {
            let (before, after) = (probe.before, probe.run(total, Obeyed, |_| {})?.1);
            host::say(format_args!("{heading}, all {fragments} fragments together: {}", changes(before, after)));
        }
        Ok(())
    }
}
