//! FRISKET_DEBUG=sanitize: runs each command with shaders that look for undefined behaviour, and checks the reads that
//! no shader makes.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

use super::SETTINGS;
use crate::gl::prelude::*;
use crate::glsl;
use crate::image::{Image, Ledger, Memory, OutOfMemory};
use crate::pipeline::journal::{Finding, Purpose, Resource};
use crate::pipeline::shader::ShaderStage;
use crate::raster::{Buffer, Device, DrawState, Framebuffer, Geometry, Journal, words_of};

const MOST_FINDINGS: usize = 4096;

/// Orders stores and barriers. All contexts count together, since they share memory.
static CLOCK: AtomicU32 = AtomicU32::new(0);
/// The time of the last barrier, by its bit.
static BARRIERS: [AtomicU32; 16] = [const { AtomicU32::new(0) }; 16];

fn now() -> u32 {
    CLOCK.fetch_add(1, Ordering::Relaxed) + 1
}

pub fn note_barriers(barriers: GLbitfield) {
    let times = BARRIERS.iter().enumerate().filter(|(bit, _)| SETTINGS.sanitizes && barriers >> bit & 1 != 0);
    times.for_each(|(_, time)| time.store(now(), Ordering::Relaxed));
}

fn last_barrier(barrier: GLbitfield) -> u32 {
    BARRIERS[barrier.trailing_zeros() as usize].load(Ordering::Relaxed)
}

fn barrier_name(barrier: GLbitfield) -> &'static str {
    match barrier {
        GL_ELEMENT_ARRAY_BARRIER_BIT => "GL_ELEMENT_ARRAY_BARRIER_BIT",
        GL_TEXTURE_FETCH_BARRIER_BIT => "GL_TEXTURE_FETCH_BARRIER_BIT",
        GL_COMMAND_BARRIER_BIT => "GL_COMMAND_BARRIER_BIT",
        GL_TEXTURE_UPDATE_BARRIER_BIT => "GL_TEXTURE_UPDATE_BARRIER_BIT",
        GL_FRAMEBUFFER_BARRIER_BIT => "GL_FRAMEBUFFER_BARRIER_BIT",
        _ => "GL_BUFFER_UPDATE_BARRIER_BIT",
    }
}

fn invocation_name(&Finding { stage, invocation: [x, y, z], .. }: &Finding) -> String {
    match ShaderStage::ALL.get(stage as usize) {
        Some(ShaderStage::Vertex) => format!("vertex {x}, instance {y}"),
        Some(ShaderStage::Fragment) => format!("pixel {x},{y}"),
        Some(ShaderStage::Compute) => format!("invocation {x},{y},{z}"),
        _ => format!("primitive {x}, invocation {y}"),
    }
}

/// Whether some of the bytes that a command reads may be unwritten, as padding is.
#[derive(Clone, Copy)]
pub enum Gaps {
    Allowed,
    Forbidden,
}

#[derive(Default)]
pub struct Sanitizer {
    /// It remembers the sites that were reported.
    journal: Option<Journal>,
    /// The findings that have no site, each with its command.
    reported: Vec<(&'static str, String)>,
    /// A program that calls it knows which texels it may read: OpenGL 4.5, section 9.3.1.
    had_texture_barrier: bool,
}

impl Context {
    /// Runs a draw, or with no geometry a dispatch.
    pub(super) fn sanitized(
        &mut self,
        geometry: Option<&Geometry>,
        run: impl FnOnce(&mut Device, &DrawState) -> std::result::Result<(), OutOfMemory>,
    ) -> Result {
        if !SETTINGS.sanitizes {
            return Ok(run(&mut self.device, &self.draw)?);
        }
        let may_read_target = geometry.is_some() && self.inspector().sanitizer.had_texture_barrier;
        if geometry.is_some() {
            self.check_fixed_textures(may_read_target);
            for image in Vec::from_iter(self.draw.written_images().cloned()) {
                self.sanitize_image(&image, GL_FRAMEBUFFER_BARRIER_BIT);
            }
        }
        match self.draw.shaders(geometry.is_none()).count() {
            0 => run(&mut self.device, &self.draw)?,
            _ => self.run_observed(geometry, may_read_target, run)?,
        }
        if geometry.is_some() {
            let first = self.draw.viewports[0].scissor;
            for image in self.draw.written_images() {
                match self.draw.viewports.iter().any(|viewport| viewport.scissor != first) {
                    true => image.note_written(),
                    false => self.note_scissored_write(&self.draw.target, image),
                }
            }
            let captured = self.draw.feedback.iter().flat_map(|feedback| &feedback.buffers).flatten();
            captured.for_each(|captured| captured.buffer.note_written(&captured.range));
        }
        Ok(())
    }

    fn run_observed(
        &mut self,
        geometry: Option<&Geometry>,
        may_read_target: bool,
        run: impl FnOnce(&mut Device, &DrawState) -> std::result::Result<(), OutOfMemory>,
    ) -> Result {
        let journal = self.inspector().sanitizer.journal.take();
        let mut journal = journal.map_or_else(|| Journal::new(MOST_FINDINGS * size_of::<Finding>() / 4), Ok)?;
        journal.describe(&self.draw, geometry, |resource| {
            last_barrier(match resource {
                Resource::Texture(..) => GL_TEXTURE_FETCH_BARRIER_BIT,
                Resource::Image(_) => GL_SHADER_IMAGE_ACCESS_BARRIER_BIT,
                Resource::UniformBlock(_) => GL_UNIFORM_BARRIER_BIT,
                Resource::Attribute(_) => GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT,
                Resource::Storage(slot) if self.in_use.storage[slot].0 == GL_ATOMIC_COUNTER_BUFFER => {
                    GL_ATOMIC_COUNTER_BARRIER_BIT
                }
                Resource::Storage(_) => GL_SHADER_STORAGE_BARRIER_BIT,
            })
        });
        if may_read_target {
            journal.page().notes.iter_mut().for_each(|notes| notes.drawn = [0; 2]);
        }
        let mut state = self.draw.clone();
        for (stage, shader) in
            Vec::from_iter(state.shaders(geometry.is_none()).map(|(stage, shader)| (stage, shader.clone())))
        {
            *state.shader_mut(stage) = self.inspector().observed.get(&shader, Purpose::Sanitize).or(Some(shader));
        }
        journal.page().now[0] = now();
        journal.attach(&mut state);
        let outcome = run(&mut self.device, &state);
        self.device.finish();
        journal.note_stores();
        let mut findings: Vec<Finding> = bytemuck::cast_slice(journal.take_entries().0).to_vec();
        self.inspector().sanitizer.journal = Some(journal);
        findings.sort_by_key(|finding| finding.site);
        for finding in &findings {
            if let Some([what, place]) = glsl::describe_finding(finding) {
                self.report_undefined(format_args!("{what}\n    {place}\n    at {}", invocation_name(finding)));
            }
        }
        Ok(outcome?)
    }

    fn report_once(&mut self, text: String) {
        let finding = (self.call.name, text);
        if !self.inspector().sanitizer.reported.contains(&finding) {
            self.report_undefined(format_args!("{}", finding.1));
            self.inspector().sanitizer.reported.push(finding);
        }
    }

    /// The fixed function has no lines, so its textures are judged as wholes.
    fn check_fixed_textures(&mut self, may_read_target: bool) {
        let textures = self.draw.textures[ShaderStage::Fragment].iter().filter(|_| self.draw.fragment.shader.is_none());
        let images =
            textures.enumerate().filter_map(|(unit, texture)| Some((unit, texture.as_ref()?.base_level()?.clone())));
        for (unit, image) in images.collect::<Vec<_>>() {
            let is_sampled =
                |drawn: &Image| std::ptr::eq(drawn.memory(), image.memory()) && image.units().contains(&drawn.offset());
            if !may_read_target && self.draw.written_images().any(is_sampled) {
                self.report_once(format!("texture unit {unit} samples an image that is being drawn to"));
            }
            if image.memory().ledger().is_some_and(|ledger| ledger.is_all_unwritten(image.units())) {
                self.report_once(format!("texture unit {unit} reads storage that was never written"));
            }
            self.sanitize_image(&image, GL_TEXTURE_FETCH_BARRIER_BIT);
        }
    }

    /// For a command that uses these units, and needs a barrier after any shader's store to them.
    #[inline]
    pub(in crate::gl) fn sanitize_barrier(&mut self, memory: &Memory, units: Range<usize>, barrier: GLbitfield) {
        if memory.ledger().is_some_and(|ledger| ledger.is_stored_since(last_barrier(barrier), units)) {
            self.report_once(format!(
                "it uses what a shader stored, with no glMemoryBarrier({}) since",
                barrier_name(barrier)
            ));
        }
    }

    #[inline]
    pub(in crate::gl) fn sanitize_image(&mut self, image: &Image, barrier: GLbitfield) {
        self.sanitize_barrier(image.memory(), image.units(), barrier);
    }

    /// Likewise, for one that reads bytes of a buffer.
    #[inline]
    pub(in crate::gl) fn sanitize_read(
        &mut self,
        buffer: &Buffer,
        bytes: &Range<usize>,
        gaps: Gaps,
        barrier: GLbitfield,
    ) {
        let Some(ledger) = buffer.memory().ledger() else { return };
        let is_unwritten = match gaps {
            Gaps::Allowed => Ledger::is_all_unwritten,
            Gaps::Forbidden => Ledger::is_any_unwritten,
        };
        if is_unwritten(ledger, words_of(bytes)) {
            self.report_once("it reads storage that was never written".into());
        }
        self.sanitize_barrier(buffer.memory(), words_of(bytes), barrier);
    }

    /// All that the scissor allows counts as written, whatever was drawn there.
    fn note_scissored_write(&self, target: &Framebuffer, image: &Image) {
        let [columns, rows] = self.writable_area(target).map(|range| range.start as u32..range.end as u32);
        image.note_box_written(
            [columns.start, rows.start, 0],
            [columns.len() as u32, rows.len() as u32, image.layers()],
        );
    }

    pub(super) fn note_buffers_written(&self, target: &Framebuffer, buffers: GLbitfield) {
        let colors = target.colors.iter().map(|image| (GL_COLOR_BUFFER_BIT, image));
        let all = colors.chain([(GL_DEPTH_BUFFER_BIT, &target.depth), (GL_STENCIL_BUFFER_BIT, &target.stencil)]);
        let written = all.filter(|(bit, _)| buffers & bit != 0).filter_map(|(_, image)| image.as_ref());
        written.for_each(|image| self.note_scissored_write(target, image));
    }

    pub(in crate::gl) fn inspect_texture_barrier(&mut self) {
        self.inspector.iter_mut().for_each(|inspector| inspector.sanitizer.had_texture_barrier = true);
    }
}
