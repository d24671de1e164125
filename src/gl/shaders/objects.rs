//! Shader and program objects. They share one set of names, and outlive deletion while something uses them.

use std::sync::Arc;

use super::{Expect, Linked};
use crate::gl::prelude::*;
use crate::gl::{Keep, NameTable, ShareGroup};
use crate::glsl::{Bindings, Module, Stage};
use crate::pipeline::shader::PerStage;

pub struct Object {
    pub kind: Kind,
    pub log: String,
    pub delete_pending: bool,
    /// The programs that a shader is attached to, or the holds on a program.
    users: usize,
}

pub enum Kind {
    Shader(Shader),
    Program(Program),
}

#[derive(Clone)]
pub struct Source {
    pub stage: Stage,
    pub strings: Arc<[Vec<u8>]>,
}

pub struct Shader {
    pub source: Source,
    /// With the source as it was then. `None` unless the last compilation succeeded.
    pub compiled: Option<(Arc<Module>, Source)>,
}

#[derive(Default)]
pub struct Program {
    pub attached: Vec<GLuint>,
    /// For the next link.
    pub bindings: Bindings,
    /// `None` unless the last link succeeded.
    pub linked: Option<Arc<Linked>>,
    pub validated: bool,
    /// Only reported, since every program has a binary. The one that was asked for takes effect at the next link.
    pub binary_hint: bool,
    pub next_binary_hint: bool,
}

#[derive(Default)]
pub struct Objects {
    pub table: NameTable<Object>,
}

impl Objects {
    pub fn object(&mut self, name: GLuint) -> Result<&mut Object> {
        self.table.get_mut(name).ok_or(Error::value("name", name, "name a shader or program"))
    }

    pub fn shader(&mut self, name: GLuint) -> Result<&mut Shader> {
        match &mut self.object(name)?.kind {
            Kind::Shader(shader) => Ok(shader),
            Kind::Program(_) => Err(Error::operation("the name is that of a program, not a shader")),
        }
    }

    pub fn program(&mut self, name: GLuint) -> Result<&mut Program> {
        match &mut self.object(name)?.kind {
            Kind::Program(program) => Ok(program),
            Kind::Shader(_) => Err(Error::operation("the name is that of a shader, not a program")),
        }
    }

    pub fn linked(&mut self, name: GLuint) -> Result<Arc<Linked>> {
        self.program(name)?.linked.clone().ok_or(Error::operation("the program has not been linked successfully"))
    }

    fn create(&mut self, kind: Kind) -> Result<GLuint> {
        let name = self.table.reserve(1)?;
        *self.table.slot(name)? = Some(Object { kind, log: String::new(), delete_pending: false, users: 0 });
        Ok(name)
    }

    fn release(&mut self, name: GLuint) {
        if let Ok(object) = self.object(name) {
            object.users -= 1;
            self.collect(name);
        }
    }

    fn collect(&mut self, name: GLuint) {
        if self.table.get(name).is_some_and(|object| object.delete_pending && object.users == 0)
            && let Some(Object { kind: Kind::Program(program), .. }) = self.table.remove(name)
        {
            program.attached.into_iter().for_each(|shader| self.release(shader));
        }
    }
}

/// A hold on a program that is in use or in a pipeline. It keeps running what was linked, even if a later link fails.
pub struct Current {
    group: Arc<ShareGroup>,
    pub name: GLuint,
    pub linked: Arc<Linked>,
}

impl Drop for Current {
    fn drop(&mut self) {
        self.group.shaders.objects.lock().release(self.name);
    }
}

const SHADER_TYPES: PerStage<GLenum> = PerStage([
    GL_VERTEX_SHADER,
    GL_TESS_CONTROL_SHADER,
    GL_TESS_EVALUATION_SHADER,
    GL_GEOMETRY_SHADER,
    GL_FRAGMENT_SHADER,
    GL_COMPUTE_SHADER,
]);

pub fn shader_type(stage: Stage) -> GLenum {
    SHADER_TYPES[stage]
}

pub fn stage(shader_type: GLenum) -> Result<Stage> {
    Stage::ALL.into_iter().find(|&stage| SHADER_TYPES[stage] == shader_type).ok_or(Error::enum_among(
        "type",
        shader_type,
        &SHADER_TYPES.0,
    ))
}

/// A missing string is one that the program gave as a null pointer.
pub fn keep_strings<'a>(count: GLsizei, strings: impl Iterator<Item = Option<&'a [u8]>>) -> Result<Arc<[Vec<u8>]>> {
    let count = unsigned("count", count)?;
    let copy = |string: Option<&[u8]>| string.ok_or(Error::operation("one of the strings is null"))?.keep();
    let strings: Vec<_> = strings.map(copy).collect::<Result<_>>()?;
    check(strings.len() == count, "string", 0, "point to the strings").map(|()| strings.into())
}

impl Context {
    pub(super) fn objects(&self) -> parking_lot::MutexGuard<'_, Objects> {
        self.shared.shaders.objects.lock()
    }

    pub fn create_shader(&mut self, shader_type: GLenum) -> Result<GLuint> {
        let source = Source { stage: stage(self.known("type", shader_type)?)?, strings: Arc::new([]) };
        self.objects().create(Kind::Shader(Shader { source, compiled: None }))
    }

    pub fn create_program(&mut self) -> Result<GLuint> {
        self.objects().create(Kind::Program(Program::default()))
    }

    pub fn delete_object(&mut self, name: GLuint, expect: Expect) -> Result {
        if name != 0 {
            let mut objects = self.objects();
            expect.find(&mut objects, name)?.delete_pending = true;
            objects.collect(name);
        }
        Ok(())
    }

    pub fn shader_source<'a>(
        &mut self,
        name: GLuint,
        count: GLsizei,
        strings: impl Iterator<Item = Option<&'a [u8]>>,
    ) -> Result {
        let mut objects = self.objects();
        let shader = objects.shader(name)?;
        keep_strings(count, strings).map(|strings| shader.source.strings = strings)
    }

    pub fn attach_shader(&mut self, program: GLuint, shader: GLuint) -> Result {
        let mut objects = self.objects();
        let (attached, stage) = (objects.program(program)?.attached.clone(), objects.shader(shader)?.source.stage);
        require(!attached.contains(&shader), "the shader is attached already")?;
        let is_rival = |other| objects.shader(other).is_ok_and(|other| other.source.stage == stage);
        require(!self.is_es() || !attached.into_iter().any(is_rival), "OpenGL ES allows one shader for each stage")?;
        objects.program(program)?.attached.push(shader);
        objects.object(shader)?.users += 1;
        Ok(())
    }

    pub fn detach_shader(&mut self, program: GLuint, shader: GLuint) -> Result {
        let mut objects = self.objects();
        let position = objects.program(program)?.attached.iter().position(|&attached| attached == shader);
        objects.shader(shader)?;
        objects.program(program)?.attached.remove(position.ok_or(Error::operation("the shader is not attached"))?);
        objects.release(shader);
        Ok(())
    }

    pub fn program_parameter(&mut self, program: GLuint, pname: GLenum, value: GLint) -> Result {
        let mut objects = self.objects();
        let program = objects.program(program)?;
        one_of("pname", self.known("pname", pname)?, &[GL_PROGRAM_BINARY_RETRIEVABLE_HINT, GL_PROGRAM_SEPARABLE])?;
        check(matches!(value, 0 | 1), "value", value, "be GL_FALSE or GL_TRUE")?;
        *(if pname == GL_PROGRAM_SEPARABLE {
            &mut program.bindings.separable
        } else {
            &mut program.next_binary_hint
        }) = value != 0;
        Ok(())
    }

    pub(super) fn hold_program(&self, name: GLuint) -> Result<Current> {
        let mut objects = self.objects();
        let linked = objects.linked(name)?;
        objects.object(name)?.users += 1;
        Ok(Current { group: self.shared.clone(), name, linked })
    }

    pub fn use_program(&mut self, name: GLuint) -> Result {
        require(!self.feedback.is_running(), "transform feedback is active and not paused")?;
        self.shaders.current = (name != 0).then(|| self.hold_program(name)).transpose()?;
        self.shaders.forget_subroutines();
        Ok(())
    }

    pub(super) fn current_program(&self) -> GLuint {
        self.shaders.current.as_ref().map_or(0, |current| current.name)
    }

    pub fn get_handle(&self, pname: GLenum) -> Result<GLuint> {
        one_of("pname", pname, &[GL_PROGRAM_OBJECT_ARB]).map(|_| self.current_program())
    }

    /// There are no binary formats.
    pub fn shader_binary(&self, count: GLsizei, format: GLenum, length: GLsizei) -> Result {
        unsigned("count", count).and(unsigned("length", length)).and(Err(Error::bad_enum("binaryformat", format)))
    }
}
