//! Compiling, linking and validating.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Linked;
use super::binary::Recipe;
use super::in_use::Running;
use super::objects::{Source, keep_strings};
use crate::gl::prelude::*;
use crate::gl::{Api, Feature, Version};
use crate::glsl::{self, Compilation, Dialect, Extensions, Module, Stage};

/// A program, or the log of why there is none.
pub(super) type Outcome = std::result::Result<Linked, String>;

fn require_memory_for(source_bytes: usize) -> Result {
    glsl::has_memory_for(source_bytes).then_some(()).ok_or(Error::OUT_OF_MEMORY)
}

impl Context {
    fn dialect(&self) -> Dialect {
        *self.shaders.dialect.get_or_init(|| self.derive_dialect())
    }

    fn derive_dialect(&self) -> Dialect {
        let (api, Version(major, minor)) = (self.api(), self.features.version);
        let own = 100 * u16::from(major) + 10 * u16::from(minor);
        let (desktop, es) = match own {
            _ if self.is_es() => (0, if self.is_version_3() { own } else { 100 }),
            ..300 => (120, 100),
            300 => (130, 100),
            310 => (140, 100),
            320 => (150, 100),
            _ => (own, 100),
        };
        let borrowed = [
            (Feature::ARB_ES3_2_compatibility, 320),
            (Feature::ARB_ES3_1_compatibility, 310),
            (Feature::ARB_ES3_compatibility, 300),
        ];
        let es = borrowed.into_iter().find(|&(feature, _)| self.supports(feature)).map_or(es, |(_, version)| version);
        let offered: FxHashSet<&str> = api.extensions().collect();
        let extensions = Extensions::named(|name| offered.contains(name));
        Dialect { desktop, es, compatibility: api == Api::Compatibility, extensions }
    }

    pub(super) fn compile_source(&self, source: &Source) -> Result<Compilation> {
        require_memory_for(source.strings.iter().map(Vec::len).sum())?;
        Ok(glsl::compile(&source.strings, source.stage, self.dialect()))
    }

    pub fn compile_shader(&mut self, name: GLuint) -> Result {
        // Other contexts of the group go on while this one compiles.
        let source = self.objects().shader(name)?.source.clone();
        let compilation = self.compile_source(&source)?;
        if compilation.module.is_none() {
            self.report_compiler_error(&compilation.log);
        }
        let mut objects = self.objects();
        objects.shader(name)?.compiled = compilation.module.map(|module| (module, source));
        objects.object(name)?.log = compilation.log;
        Ok(())
    }

    /// Compiles and links one shader as a separable program, whose log also serves the shader.
    pub fn create_shader_program<'a>(
        &mut self,
        shader_type: GLenum,
        count: GLsizei,
        strings: impl Iterator<Item = Option<&'a [u8]>>,
    ) -> Result<GLuint> {
        let source = Source { stage: self.shader_stage(shader_type)?, strings: keep_strings(count, strings)? };
        let Compilation { module, log } = self.compile_source(&source)?;
        let recipe =
            Recipe { sources: vec![source], bindings: glsl::Bindings { separable: true, ..Default::default() } };
        let (name, bindings) = (self.create_program()?, recipe.bindings.clone());
        let outcome = match module {
            Some(module) => self.link(&[module], recipe)?,
            None => Err(log.clone()),
        };
        self.objects().program(name)?.bindings = bindings;
        let has_linked = outcome.is_ok();
        self.replace_executable(name, outcome)?;
        if has_linked {
            self.objects().object(name)?.log = log;
        }
        Ok(name)
    }

    pub(super) fn check_relinking(&self, name: GLuint) -> Result {
        let linked = self.executable(name)?;
        let running = self.shaders.current.iter().filter(|current| current.name == name).map(|current| &current.linked);
        require(
            !linked.iter().chain(running).any(|linked| self.feedback.uses(linked)),
            "transform feedback is active with this program",
        )
    }

    pub fn link_program(&mut self, name: GLuint) -> Result {
        self.check_relinking(name)?;
        let mut objects = self.objects();
        let (attached, bindings) =
            objects.program(name).map(|program| (program.attached.clone(), program.bindings.clone()))?;
        let compiled: Option<(Vec<_>, Vec<_>)> =
            attached.into_iter().map(|shader| objects.shader(shader).ok()?.compiled.clone()).collect();
        drop(objects);
        let outcome = match compiled {
            None => Err("error: an attached shader has not been compiled successfully\n".into()),
            Some((modules, sources)) => self.link(&modules, Recipe { sources, bindings })?,
        };
        self.replace_executable(name, outcome)
    }

    pub(super) fn link(&self, modules: &[Arc<Module>], recipe: Recipe) -> Result<Outcome> {
        require_memory_for(0)?;
        let has = |stage| modules.iter().any(|module| module.stage() == stage);
        let is_whole = (has(Stage::Vertex) && has(Stage::Fragment))
            || has(Stage::Compute)
            || (recipe.bindings.separable && !modules.is_empty());
        if self.is_es() && !is_whole {
            return Ok(Err("error: a vertex and a fragment shader are needed\n".into()));
        }
        if self.api().is_core() && modules.is_empty() {
            return Ok(Err("error: no shader is attached\n".into()));
        }
        Ok(glsl::link(modules, &recipe.bindings).map(|program| Linked::new(program, recipe)))
    }

    pub(super) fn replace_executable(&mut self, name: GLuint, outcome: Outcome) -> Result {
        let (linked, log) = match outcome {
            Ok(linked) => (Some(Arc::new(linked)), String::new()),
            Err(log) => {
                self.report_compiler_error(&log);
                (None, log)
            }
        };
        if let (Some(current), Some(linked)) =
            (self.shaders.current.as_mut().filter(|current| current.name == name), &linked)
        {
            current.linked = linked.clone();
        }
        if let Some(linked) = &linked {
            self.shaders.pipelines.relink(name, linked);
            if Stage::ALL
                .into_iter()
                .any(|stage| self.shaders.program_of(stage).is_some_and(|running| Arc::ptr_eq(running, linked)))
            {
                self.shaders.forget_subroutines();
            }
        }
        let mut objects = self.objects();
        objects.object(name)?.log = log;
        let program = objects.program(name)?;
        linked.iter().for_each(|linked| program.bindings.separable = linked.recipe.bindings.separable);
        (program.linked, program.validated, program.binary_hint) = (linked, false, program.next_binary_hint);
        Ok(())
    }

    pub fn validate_program(&mut self, name: GLuint) -> Result {
        let mut objects = self.objects();
        let outcome = objects.linked(name).and_then(|linked| Running::alone(&linked).setup());
        let program = objects.program(name)?;
        program.validated = outcome.is_ok();
        if let (Err(error), Some(_)) = (outcome, &program.linked) {
            objects.object(name)?.log = format!("error: {error}\n");
        }
        Ok(())
    }
}
