//! Brings the draw state up to date with the programs in use.

use std::sync::Arc;

use super::{ASSEMBLY_BANK, GLSL_BANK, Linked, StageSetup, State};
use crate::gl::SamplerBinding;
use crate::gl::in_use::InUse;
use crate::gl::prelude::*;
use crate::glsl::{self, SamplerSlot, Stage, StorageSlot};
use crate::pipeline::shader::{PerStage, ShaderRef};

/// What the draw state was last given. Each stamp names one content of one object; see `new_stamp`.
#[derive(Default)]
pub struct Installed {
    /// For each program in the bank: the stamp of its uniforms, and its first word.
    pub uniforms: Vec<(u64, usize)>,
    /// With the number of words that were set.
    local_parameters: [(u64, usize); 2],
    stages: StageStamps,
}

/// All that decides which code and textures the stages have. Zero stands for what is not in use.
#[derive(Default, PartialEq)]
struct StageStamps {
    /// The units and bindings of the GLSL programs.
    bindings: u64,
    composition: u64,
    /// By `glsl::assembly::STAGES`.
    assembly: [u64; 2],
}

/// The GLSL programs that run together.
#[derive(Clone, Copy, Default)]
pub struct Running<'a> {
    /// In the order of their stages.
    pub programs: &'a [Arc<Linked>],
    /// For a pipeline: the code that takes the place of their own, and its stamp.
    pub composed: Option<(&'a PerStage<Option<ShaderRef>>, u64)>,
}

impl<'a> Running<'a> {
    pub fn alone(linked: &'a Arc<Linked>) -> Self {
        Running { programs: std::slice::from_ref(linked), composed: None }
    }

    /// Brings the bank up to date, and returns a stamp for the result of `setup`.
    fn install(
        self,
        installed: &mut Vec<(u64, usize)>,
        subroutines: &PerStage<Vec<GLuint>>,
        bank: &mut Vec<u32>,
    ) -> u64 {
        let (mut first, mut newest) = (0, 0);
        installed.resize(self.programs.len(), (0, 0));
        for (linked, installed) in self.programs.iter().zip(installed) {
            let values = linked.values.lock();
            let end = first + values.words.len();
            if std::mem::replace(installed, (values.stamp, first)) != (values.stamp, first) {
                bank.resize(bank.len().max(end), 0);
                bank[first..end].copy_from_slice(&values.words);
                linked.apply_subroutines(subroutines, &mut bank[first..end]);
            }
            (first, newest) = (end, newest.max(values.binding_stamp));
        }
        newest
    }

    /// Fails if samplers of different types name one unit.
    pub fn setup(self) -> Result<(PerStage<StageSetup>, InUse)> {
        let (mut stages, mut in_use, mut units) =
            (PerStage::<StageSetup>::default(), InUse::default(), [None; glsl::limits::COMBINED_SAMPLERS]);
        for linked in self.programs {
            let (program, values) = (&linked.program, linked.values.lock());
            let unit = |slot: &SamplerSlot| values.words[slot.word] as usize;
            for (stage, own) in program.stages.iter().filter_map(|(stage, own)| Some((stage, own.as_ref()?))) {
                let agrees = |slot: &SamplerSlot| *units[unit(slot)].get_or_insert(slot.sampler) == slot.sampler;
                require(own.samplers().iter().all(agrees), "samplers of different types name the same texture unit")?;
                let shader = self.composed.map_or(Some(own.shader.clone()), |(shaders, _)| shaders[stage].clone());
                stages[stage] = (
                    shader,
                    own.samplers()
                        .iter()
                        .map(|slot| SamplerBinding { unit: unit(slot) as _, kind: slot.sampler.kind })
                        .collect(),
                );
            }
            in_use.uniform_blocks.extend(program.block_slots.iter().map(|&block| values.block_bindings[block]));
            in_use.storage.extend(program.storage_slots.iter().map(|slot| match *slot {
                StorageSlot::Block(block) => (GL_SHADER_STORAGE_BUFFER, values.storage_bindings[block]),
                StorageSlot::Counters(binding) => (GL_ATOMIC_COUNTER_BUFFER, binding),
            }));
            in_use.images.extend(program.image_slots.iter().map(|slot| (unit(slot), slot.sampler.kind)));
        }
        Ok((stages, in_use))
    }
}

/// Puts the current programs and their uniforms into `gl.draw`, and names their textures with `set_samplers`.
pub(in crate::gl) fn prepare_draw(gl: &mut Context) -> Result {
    let enabled = [gl.is_on::<GL_VERTEX_PROGRAM_ARB>(), gl.is_on::<GL_FRAGMENT_PROGRAM_ARB>()];
    prepare(gl, false, enabled)
}

/// The same for a dispatch, with `gl.draw.compute_shader`. Fails if no compute shader is in use.
pub(in crate::gl) fn prepare_dispatch(gl: &mut Context) -> Result {
    require(gl.shaders.program_of(Stage::Compute).is_some(), "no compute shader is in use")?;
    prepare(gl, true, [false; 2])
}

fn prepare(gl: &mut Context, computes: bool, assembly_enabled: [bool; 2]) -> Result {
    let is_es = gl.is_es();
    let State { current, pipelines, subroutines, assembly, installed, .. } = &mut gl.shaders;
    let running = match current {
        Some(current) => Running::alone(&current.linked),
        None => pipelines.running(computes, is_es)?,
    };
    let mut stamps = StageStamps {
        bindings: running.install(&mut installed.uniforms, subroutines, &mut gl.draw.uniforms[GLSL_BANK]),
        composition: running.composed.map_or(0, |(_, stamp)| stamp),
        assembly: [0; 2],
    };
    for (index, stage) in glsl::assembly::STAGES.into_iter().enumerate().filter(|&(index, _)| assembly_enabled[index]) {
        if !running.programs.iter().any(|linked| linked.program.has(stage)) {
            let bank = &mut gl.draw.uniforms[ASSEMBLY_BANK];
            stamps.assembly[index] = assembly[index].install(stage, &mut installed.local_parameters[index], bank)?;
        }
    }
    if stamps == installed.stages {
        return Ok(());
    }

    let (mut stages, in_use) = running.setup()?;
    for (index, stage) in
        glsl::assembly::STAGES.into_iter().enumerate().filter(|&(index, _)| stamps.assembly[index] != 0)
    {
        stages[stage] = assembly[index].stage();
    }
    (installed.stages, gl.in_use) = (stamps, in_use);
    gl.draw.vertex.shader = stages[Stage::Vertex].0.take();
    gl.draw.vertex.control_shader = stages[Stage::TessControl].0.take();
    gl.draw.vertex.evaluation_shader = stages[Stage::TessEvaluation].0.take();
    gl.draw.vertex.geometry_shader = stages[Stage::Geometry].0.take();
    gl.draw.fragment.shader = stages[Stage::Fragment].0.take();
    gl.draw.compute_shader = stages[Stage::Compute].0.take();
    stages.iter().for_each(|(stage, (_, samplers))| gl.set_samplers(stage, samplers));
    Ok(())
}
