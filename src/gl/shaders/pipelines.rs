//! Program pipelines. The programs of one are composed when it first draws, and the result is kept for reuse.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::in_use::Running;
use super::introspection::with_terminator;
use super::objects::{Current, shader_type, stage};
use super::{Linked, new_stamp};
use crate::gl::NameTable;
use crate::gl::prelude::*;
use crate::glsl::{self, Stage};
use crate::pipeline::shader::{PerStage, ShaderRef};

const STAGE_BITS: PerStage<GLbitfield> = PerStage([
    GL_VERTEX_SHADER_BIT,
    GL_TESS_CONTROL_SHADER_BIT,
    GL_TESS_EVALUATION_SHADER_BIT,
    GL_GEOMETRY_SHADER_BIT,
    GL_FRAGMENT_SHADER_BIT,
    GL_COMPUTE_SHADER_BIT,
]);

/// The code of some programs together, and its stamp; or the log of why there is none.
type Composition = Arc<std::result::Result<(PerStage<Option<ShaderRef>>, u64), String>>;

#[derive(Default)]
pub struct Pipeline {
    pub stages: PerStage<Option<Current>>,
    /// The one that `glUniform*` means.
    pub active: Option<Current>,
    validated: bool,
    log: String,
    /// The programs that draw, and their composition. `None` after a change.
    prepared: Option<(Vec<Arc<Linked>>, Composition)>,
}

/// By the identities of the programs. Kernels are found by their shaders, so a pipeline that goes back to earlier
/// programs must get the same ones.
#[derive(Default)]
struct Compositions(FxHashMap<Vec<u64>, Composition>);

impl Compositions {
    fn of(&mut self, programs: &[Arc<Linked>], is_es: bool) -> Composition {
        const MOST: usize = 1024;
        if self.0.len() >= MOST {
            self.0.clear();
        }
        let compose = || {
            let programs: Vec<_> = programs.iter().map(|linked| &linked.program).collect();
            Arc::new(glsl::compose(&programs, is_es).map(|shaders| (shaders, new_stamp())))
        };
        self.0.entry(programs.iter().map(|linked| linked.identity).collect()).or_insert_with(compose).clone()
    }
}

impl Pipeline {
    fn program(&self, stage: Stage) -> Option<&Arc<Linked>> {
        self.stages[stage].as_ref().map(|held| &held.linked).filter(|linked| linked.program.has(stage))
    }

    /// Checks the rules of OpenGL 4.5, 11.1.3.11, and returns the programs that draw.
    fn drawing_programs(&self, is_es: bool) -> Result<Vec<Arc<Linked>>> {
        let (mut programs, has) = (Vec::<Arc<Linked>>::new(), |stage| self.program(stage).is_some());
        require(Stage::ALL.into_iter().any(has), "the pipeline has no programs")?;
        for linked in Stage::ALL[..Stage::Compute as usize].iter().filter_map(|&stage| self.program(stage)) {
            let runs = |stage| self.program(stage).is_some_and(|other| Arc::ptr_eq(other, linked));
            require(linked.recipe.bindings.separable, "a program of the pipeline is no longer separable")?;
            require(
                Stage::ALL.into_iter().all(|stage| runs(stage) || !linked.program.has(stage)),
                "the pipeline has only some of the stages of a program",
            )?;
            if programs.last().is_none_or(|last| !Arc::ptr_eq(last, linked)) {
                require(
                    !programs.iter().any(|other| Arc::ptr_eq(other, linked)),
                    "a program of the pipeline lies between the stages of another",
                )?;
                programs.push(linked.clone());
            }
        }
        require(
            has(Stage::Vertex) || ![Stage::TessControl, Stage::TessEvaluation, Stage::Geometry].into_iter().any(has),
            "the pipeline lacks a vertex shader",
        )?;
        require(
            !is_es || has(Stage::TessControl) == has(Stage::TessEvaluation),
            "the pipeline has only one of the tessellation stages",
        )?;
        Ok(programs)
    }

    fn prepare(&mut self, compositions: &mut Compositions, is_es: bool) -> Result<Running<'_>> {
        if self.prepared.is_none() {
            let programs = self.drawing_programs(is_es)?;
            let composition = compositions.of(&programs, is_es);
            self.prepared = Some((programs, composition));
        }
        match self.prepared.as_ref().map(|(programs, composition)| (programs, &**composition)) {
            Some((programs, Ok((shaders, stamp)))) => Ok(Running { programs, composed: Some((shaders, *stamp)) }),
            _ => {
                Err(Error::operation("the programs of the pipeline do not fit together; see glValidateProgramPipeline"))
            }
        }
    }

    /// Takes in the result of linking a program again.
    fn relink(&mut self, name: GLuint, linked: &Arc<Linked>) {
        for held in self
            .stages
            .0
            .iter_mut()
            .chain([&mut self.active])
            .flatten()
            .filter(|held| held.name == name && !Arc::ptr_eq(&held.linked, linked))
        {
            (held.linked, self.prepared) = (linked.clone(), None);
        }
    }
}

#[derive(Default)]
pub struct Pipelines {
    pub table: NameTable<Pipeline>,
    pub bound_name: GLuint,
    compositions: Compositions,
}

impl Pipelines {
    pub fn bound(&self) -> Option<&Pipeline> {
        if self.bound_name == 0 { None } else { self.table.get(self.bound_name) }
    }

    /// What runs while no program is in use.
    pub fn running(&mut self, computes: bool, is_es: bool) -> Result<Running<'_>> {
        match Some(self.bound_name).filter(|&name| name != 0).and_then(|name| self.table.get_mut(name)) {
            None => Ok(Running::default()),
            Some(pipeline) => {
                if computes {
                    Ok(pipeline.program(Stage::Compute).map(Running::alone).unwrap_or_default())
                } else {
                    pipeline.prepare(&mut self.compositions, is_es)
                }
            }
        }
    }

    pub fn relink(&mut self, name: GLuint, linked: &Arc<Linked>) {
        self.table.objects_mut().for_each(|pipeline| pipeline.relink(name, linked));
    }

    /// Any use of a name that was only reserved makes its object.
    fn named(table: &mut NameTable<Pipeline>, name: GLuint) -> Result<&mut Pipeline> {
        require(table.is_used(name), "the name is not that of a program pipeline")?;
        Ok(table.slot(name)?.get_or_insert_default())
    }
}

impl Context {
    fn pipeline(&mut self, name: GLuint) -> Result<&mut Pipeline> {
        Pipelines::named(&mut self.shaders.pipelines.table, name)
    }

    pub fn gen_program_pipelines(&mut self, names: &mut [GLuint]) -> Result {
        self.shaders.pipelines.table.generate(names)
    }

    pub fn create_program_pipelines(&mut self, names: &mut [GLuint]) -> Result {
        self.gen_program_pipelines(names)?;
        names.iter().try_for_each(|&name| self.pipeline(name).map(drop))
    }

    pub fn delete_program_pipelines(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            self.shaders.pipelines.table.remove(name);
            if self.shaders.pipelines.bound_name == name {
                self.shaders.pipelines.bound_name = 0;
            }
        }
        Ok(())
    }

    pub fn is_program_pipeline(&self, name: GLuint) -> Result<bool> {
        Ok(self.shaders.pipelines.table.get(name).is_some())
    }

    pub fn bind_program_pipeline(&mut self, name: GLuint) -> Result {
        require(!self.feedback.is_running(), "transform feedback is active and not paused")?;
        if name != 0 {
            // Another context may have linked a program again.
            let pipeline = Pipelines::named(&mut self.shaders.pipelines.table, name)?;
            let mut objects = self.shared.shaders.objects.lock();
            for program in
                pipeline.stages.0.each_ref().map(|held| held.as_ref().map(|held| held.name)).into_iter().flatten()
            {
                objects.linked(program).iter().for_each(|linked| pipeline.relink(program, linked));
            }
        }
        self.shaders.pipelines.bound_name = name;
        if self.shaders.current.is_none() {
            self.shaders.forget_subroutines();
        }
        Ok(())
    }

    pub fn use_program_stages(&mut self, name: GLuint, bits: GLbitfield, program: GLuint) -> Result {
        self.pipeline(name)?;
        let known = STAGE_BITS
            .iter()
            .filter(|&(stage, _)| self.knows(shader_type(stage)))
            .fold(0, |known, (_, bit)| known | bit);
        check(bits == GL_ALL_SHADER_BITS || bits & !known == 0, "stages", bits, "have only the bits of stages")?;
        let is_in_use = name == self.shaders.pipelines.bound_name && self.shaders.current.is_none();
        require(!(is_in_use && self.feedback.is_running()), "transform feedback is active and not paused")?;
        let linked = (program != 0).then(|| self.objects().linked(program)).transpose()?;
        require(
            linked.iter().all(|linked| linked.recipe.bindings.separable),
            "the program was not linked as separable",
        )?;
        for (stage, _) in STAGE_BITS.iter().filter(|&(_, bit)| bits & bit != 0) {
            let held = linked
                .as_ref()
                .filter(|linked| linked.program.has(stage))
                .map(|_| self.hold_program(program))
                .transpose()?;
            self.pipeline(name)?.stages[stage] = held;
        }
        self.pipeline(name)?.prepared = None;
        if is_in_use {
            self.shaders.forget_subroutines();
        }
        Ok(())
    }

    pub fn active_shader_program(&mut self, name: GLuint, program: GLuint) -> Result {
        let held = (program != 0).then(|| self.hold_program(program)).transpose();
        let pipeline = self.pipeline(name)?;
        held.map(|held| pipeline.active = held)
    }

    pub fn validate_program_pipeline(&mut self, name: GLuint) -> Result {
        let (is_es, Pipelines { table, compositions, .. }) = (self.is_es(), &mut self.shaders.pipelines);
        let pipeline = Pipelines::named(table, name)?;
        let outcome = pipeline.prepare(compositions, is_es).and_then(Running::setup);
        pipeline.validated = outcome.is_ok();
        pipeline.log = match (outcome, pipeline.prepared.as_ref().map(|prepared| &*prepared.1)) {
            (Ok(_), _) => String::new(),
            (_, Some(Err(reason))) => format!("error: {reason}\n"),
            (Err(error), _) => format!("error: {error}\n"),
        };
        Ok(())
    }

    pub fn program_pipeline_parameter(&mut self, name: GLuint, pname: GLenum) -> Result<Answer> {
        let known = self.known("pname", pname);
        let (pipeline, name_of) =
            (self.pipeline(name)?, |held: &Option<Current>| held.as_ref().map_or(0, |held| held.name).into());
        Ok(match known? {
            GL_ACTIVE_PROGRAM => name_of(&pipeline.active),
            GL_VALIDATE_STATUS => pipeline.validated.into(),
            GL_INFO_LOG_LENGTH => with_terminator(pipeline.log.len()).into(),
            _ => name_of(&pipeline.stages[stage(pname).map_err(|_| Error::bad_enum("pname", pname))?]),
        })
    }

    pub fn program_pipeline_log(&mut self, name: GLuint) -> Result<Vec<u8>> {
        self.pipeline(name)
            .map(|pipeline| pipeline.log.clone().into())
            .map_err(|error| error.with_code(GL_INVALID_VALUE))
    }
}
