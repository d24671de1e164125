//! FRISKET_REPORT: one HTML page for a frame. This gathers its data, which the script in `page.html` shows.

mod pictures;
mod state;
mod tally;

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use std::{fmt, fs, io};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::probe::planes;
use super::{FRAME, Ordering, SETTINGS, selected_frame};
use crate::gl::prelude::*;
use crate::image::{Format, Image};
use crate::pipeline::shader::ShaderRef;
use crate::raster::{Counter, Framebuffer, Geometry};
use pictures::Pictures;
use tally::Replays;

const MOST_MESSAGES: usize = 1000;

struct Target {
    name: String,
    size: [u32; 2],
    samples: u32,
    overdraw: Option<Image>,
}

#[derive(Default)]
struct Frame {
    number: u64,
    commands: Vec<Value>,
    targets: Vec<Target>,
    pictures: Pictures,
    shaders: Vec<Value>,
    shader_numbers: FxHashMap<ShaderRef, usize>,
    state: state::Snapshot,
}

#[derive(Default)]
pub struct Report {
    frame: Frame,
    /// Of earlier frames too, since a warning comes only once.
    messages: Vec<Value>,
}

impl Report {
    /// Drops what is left of a frame that another context ended.
    fn turn_to(&mut self, number: u64) {
        if self.frame.number != number {
            self.frame = Frame { number, ..Frame::default() };
        }
    }
}

fn summary(geometry: &Geometry) -> String {
    let vertices: u64 = geometry.segments.iter().map(|segment| u64::from(segment.count)).sum();
    let topology = geometry.segments.first().map(|segment| format!("{:?}, ", segment.topology)).unwrap_or_default();
    let instances = if geometry.instances > 1 { format!(", {} instances", geometry.instances) } else { String::new() };
    format!("{topology}{vertices} vertices{instances}")
}

impl Context {
    fn frame(&mut self) -> &mut Frame {
        &mut self.inspector().report.frame
    }

    fn is_reporting(&mut self) -> bool {
        let number = selected_frame().filter(|_| SETTINGS.report.is_some());
        number.map(|number| self.inspector().report.turn_to(number)).is_some()
    }

    /// Runs a command by itself, and returns its entry with what all commands have.
    fn time_command<T>(&mut self, command: impl FnOnce(&mut Self) -> T) -> (Value, T) {
        self.device.finish();
        let start = Instant::now();
        let output = command(self);
        self.device.finish();
        let (microseconds, state) = (start.elapsed().as_micros() as u64, self.snapshot());
        let changes = json!(state::changes(&self.frame().state, &state));
        self.frame().state = state;
        let (call, groups) = (self.call.name, self.debug_groups());
        (json!({"call": call, "groups": groups, "changes": changes, "microseconds": microseconds}), output)
    }

    fn target_number(&mut self, name: GLuint, buffers: &Framebuffer) -> usize {
        let name = if name == 0 {
            "the default framebuffer".into()
        } else {
            self.labelled("framebuffer", GL_FRAMEBUFFER, name)
        };
        let (size, targets) = ([buffers.width, buffers.height], &mut self.frame().targets);
        targets.iter().position(|target| (&target.name, target.size) == (&name, size)).unwrap_or_else(|| {
            targets.push(Target { name, size, samples: buffers.samples(), overdraw: None });
            targets.len() - 1
        })
    }

    fn picture(&mut self, image: &Image) -> Option<usize> {
        self.device.wait_to_read(image);
        self.frame().pictures.add(image)
    }

    fn add_command_on(&mut self, mut entry: Value, target: usize, buffers: &Framebuffer) {
        entry["number"] = self.inspector().operations.into();
        entry["target"] = target.into();
        entry["pictures"] = json!(planes(buffers).map(|image| self.picture(image?)));
        self.frame().commands.push(entry);
    }

    fn shader_numbers(&mut self, computes: bool) -> Value {
        let shaders = Vec::from_iter(self.draw.shaders(computes).map(|(stage, shader)| (stage, shader.clone())));
        let Frame { shaders: known, shader_numbers, .. } = self.frame();
        let number = |(stage, shader): (crate::glsl::Stage, ShaderRef)| {
            *shader_numbers.entry(shader).or_insert_with_key(|shader| {
                known.push(json!({"stage": stage.to_string(), "sources": shader.get().sources()}));
                known.len() - 1
            })
        };
        shaders.into_iter().map(number).collect()
    }

    fn tally(&mut self, geometry: &Geometry, target: usize) -> Result<Vec<(&'static str, u64)>> {
        let Target { size: [width, height], overdraw, .. } = &mut self.frame().targets[target];
        let counts = overdraw.clone().map_or_else(|| Image::tiled(Format::STENCIL, *width, *height, 1), Ok)?;
        *overdraw = Some(counts.clone());
        let mut replays = Replays { device: &mut self.device, real: &self.draw, geometry };
        replays.add_overdraw(&counts)?;
        replays.arrivals()
    }

    pub(in crate::gl::inspect) fn report_draw(
        &mut self,
        geometry: &Geometry,
        draw: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        if !self.is_reporting() {
            return draw(self);
        }
        let buffers = self.draw.target.clone();
        let target = self.target_number(self.framebuffer_name(GL_DRAW_FRAMEBUFFER), &buffers);
        let (arrivals, passed) = (self.tally(geometry, target).unwrap_or_default(), Arc::<Counter>::default());
        let query = self.draw.occlusion.replace(passed.clone());
        let (mut entry, outcome) = self.time_command(draw);
        query.iter().for_each(|query| query.add(passed.count()));
        self.draw.occlusion = query;
        entry["summary"] = summary(geometry).into();
        entry["arrivals"] = json!(arrivals);
        entry["passed"] = passed.count().into();
        entry["shaders"] = self.shader_numbers(false);
        self.add_command_on(entry, target, &buffers);
        outcome
    }

    pub(in crate::gl::inspect) fn report_dispatch(
        &mut self,
        [x, y, z]: [u32; 3],
        dispatch: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        self.report_without_target(true, || format!("{x} x {y} x {z} work groups"), dispatch)
    }

    pub(in crate::gl::inspect) fn report_discarded_draw(
        &mut self,
        geometry: &Geometry,
        draw: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        self.report_without_target(false, || summary(geometry) + ", GL_RASTERIZER_DISCARD", draw)
    }

    fn report_without_target(
        &mut self,
        computes: bool,
        summary: impl FnOnce() -> String,
        command: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        if !self.is_reporting() {
            return command(self);
        }
        let (mut entry, outcome) = self.time_command(command);
        entry["summary"] = summary().into();
        entry["shaders"] = self.shader_numbers(computes);
        self.frame().commands.push(entry);
        outcome
    }

    pub(in crate::gl::inspect) fn report_write<T>(
        &mut self,
        name: GLuint,
        buffers: &Framebuffer,
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if !self.is_reporting() {
            return write(self);
        }
        let (target, (entry, output)) = (self.target_number(name, buffers), self.time_command(write));
        self.add_command_on(entry, target, buffers);
        output
    }

    /// For each error, warning and finding.
    pub(in crate::gl) fn inspect_message(&mut self, text: fmt::Arguments) {
        let Some(inspector) = self.inspector.as_mut().filter(|_| SETTINGS.report.is_some()) else { return };
        let Report { frame, messages } = &mut inspector.report;
        let text = text.to_string();
        if messages.len() < MOST_MESSAGES && !messages.iter().any(|message| message["text"] == text) {
            let now = FRAME.load(Ordering::Relaxed);
            let command = if frame.number == now { frame.commands.len() } else { 0 };
            messages.push(json!({"text": text, "frame": now, "command": command}));
        }
    }

    pub(in crate::gl::inspect) fn save_report(&mut self, folder: &Path, number: u64) -> io::Result<()> {
        self.inspector().report.turn_to(number);
        let targets = std::mem::take(&mut self.frame().targets);
        let describe = |Target { name, size, samples, overdraw }| {
            let overdraw = overdraw.and_then(|counts: Image| self.picture(&counts));
            json!({"name": name, "size": size, "samples": samples, "overdraw": overdraw})
        };
        let targets: Value = targets.into_iter().map(describe).collect();
        let Frame { commands, pictures, shaders, .. } = std::mem::take(self.frame());
        let mut data = json!({"frame": number, "targets": targets, "messages": self.inspector().report.messages});
        (data["commands"], data["pictures"], data["shaders"]) = (commands.into(), pictures.all.into(), shaders.into());
        // Only a `<` can end a script element, or start a comment in one.
        let page = include_str!("page.html").replacen("FRAME_DATA", &data.to_string().replace('<', "\\u003c"), 1);
        fs::create_dir_all(folder)?;
        fs::write(folder.join(format!("frame-{number:04}.html")), page)
    }
}
