//! Subroutine uniforms, whose values belong to the context and last only while their program is in use.

use std::sync::Arc;

use super::objects::stage;
use super::resources::Interface;
use super::{Linked, State};
use crate::gl::prelude::*;
use crate::glsl::{Location, Resource, Stage, Subroutines};
use crate::pipeline::shader::PerStage;

/// The uniform at each location, and the word of that element.
fn places(subroutines: &Subroutines) -> impl Iterator<Item = Option<(&Resource, usize)>> {
    subroutines.locations.iter().map(|&location| {
        let Location::Taken { uniform, element } = location else { return None };
        let uniform = &subroutines.uniforms[uniform as usize];
        Some((uniform, uniform.word? + element as usize))
    })
}

impl Linked {
    pub(super) fn subroutines(&self, stage: Stage) -> Option<&Subroutines> {
        self.program.stages[stage].as_ref().map(|stage| &stage.subroutines)
    }

    /// Puts the context's choices into a copy of the program's words.
    pub(super) fn apply_subroutines(&self, chosen: &PerStage<Vec<GLuint>>, words: &mut [u32]) {
        for (stage, indices) in chosen.iter() {
            for (place, &index) in self.subroutines(stage).into_iter().flat_map(places).zip(indices) {
                place.into_iter().for_each(|(_, word)| words[word] = index);
            }
        }
    }
}

impl State {
    pub(super) fn forget_subroutines(&mut self) {
        if self.subroutines.0.iter().any(|chosen| !chosen.is_empty()) {
            self.subroutines = PerStage::default();
            self.installed.uniforms.clear();
        }
    }
}

impl Context {
    pub(super) fn shader_stage(&self, shader_type: GLenum) -> Result<Stage> {
        stage(self.known("shadertype", shader_type)?)
    }

    fn running_stage(&self, shader_type: GLenum) -> Result<(Stage, Arc<Linked>)> {
        let stage = self.shader_stage(shader_type)?;
        Ok((
            stage,
            self.shaders.program_of(stage).ok_or(Error::operation("no program is in use for this stage"))?.clone(),
        ))
    }

    pub fn uniform_subroutines(&mut self, shader_type: GLenum, count: GLsizei, indices: &[GLuint]) -> Result {
        let (stage, linked) = self.running_stage(shader_type)?;
        let Some(subroutines) = linked.subroutines(stage) else { return Ok(()) };
        check(
            unsigned("count", count)? == subroutines.locations.len() && indices.len() == subroutines.locations.len(),
            "count",
            count,
            "be GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS",
        )?;
        for ((uniform, _), &index) in
            places(subroutines).zip(indices).filter_map(|(place, index)| Some((place?, index)))
        {
            check(
                subroutines.functions.iter().any(|function| function.index == Some(index as usize)),
                "an index",
                index,
                "be that of a subroutine",
            )?;
            require(
                uniform.compatible.contains(&(index as usize)),
                "a subroutine does not have the type of its uniform",
            )?;
        }
        indices.clone_into(&mut self.shaders.subroutines[stage]);
        self.shaders.installed.uniforms.clear();
        Ok(())
    }

    pub fn get_uniform_subroutine(&self, shader_type: GLenum, location: GLint) -> Result<Answer> {
        let (stage, linked) = self.running_stage(shader_type)?;
        let place =
            linked.subroutines(stage).and_then(|subroutines| places(subroutines).nth(usize::try_from(location).ok()?));
        let place =
            place.ok_or(Error::value("location", location, "be below GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS"))?;
        let default = place.map_or(0, |(_, word)| linked.program.initial_words[word]);
        Ok(self.shaders.subroutines[stage].get(location as usize).copied().unwrap_or(default).into())
    }

    pub fn subroutine_index(&self, program: GLuint, shader_type: GLenum, name: &[u8]) -> Result<GLuint> {
        self.resource_index(program, Interface::Subroutine(self.shader_stage(shader_type)?), name)
    }

    pub fn subroutine_uniform_location(&self, program: GLuint, shader_type: GLenum, name: &[u8]) -> Result<GLint> {
        self.resource_location(program, Interface::SubroutineUniform(self.shader_stage(shader_type)?), name)
    }

    pub fn subroutine_name(&self, program: GLuint, shader_type: GLenum, index: GLuint) -> Result<String> {
        self.resource_name(program, Interface::Subroutine(self.shader_stage(shader_type)?), index)
    }

    pub fn subroutine_uniform_name(&self, program: GLuint, shader_type: GLenum, index: GLuint) -> Result<String> {
        self.resource_name(program, Interface::SubroutineUniform(self.shader_stage(shader_type)?), index)
    }

    pub fn subroutine_uniform_parameter(
        &self,
        program: GLuint,
        shader_type: GLenum,
        index: GLuint,
        pname: GLenum,
    ) -> Result<Vec<GLint>> {
        let property = match pname {
            GL_NUM_COMPATIBLE_SUBROUTINES | GL_COMPATIBLE_SUBROUTINES => pname,
            GL_UNIFORM_SIZE => GL_ARRAY_SIZE,
            GL_UNIFORM_NAME_LENGTH => GL_NAME_LENGTH,
            _ => return Err(Error::bad_enum("pname", pname)),
        };
        self.resource_properties(
            program,
            Interface::SubroutineUniform(self.shader_stage(shader_type)?),
            index,
            &[property],
        )
    }

    pub fn program_stage_parameter(&self, program: GLuint, shader_type: GLenum, pname: GLenum) -> Result<Answer> {
        let stage = self.shader_stage(shader_type)?;
        let (interface, pname) = match pname {
            GL_ACTIVE_SUBROUTINES => (Interface::Subroutine(stage), GL_ACTIVE_RESOURCES),
            GL_ACTIVE_SUBROUTINE_MAX_LENGTH => (Interface::Subroutine(stage), GL_MAX_NAME_LENGTH),
            GL_ACTIVE_SUBROUTINE_UNIFORMS => (Interface::SubroutineUniform(stage), GL_ACTIVE_RESOURCES),
            GL_ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH => (Interface::SubroutineUniform(stage), GL_MAX_NAME_LENGTH),
            GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS => {
                return Ok(self
                    .objects()
                    .linked(program)?
                    .subroutines(stage)
                    .map_or(0, |subroutines| subroutines.locations.len())
                    .into());
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        };
        self.interface_parameter(program, interface, pname)
    }
}
