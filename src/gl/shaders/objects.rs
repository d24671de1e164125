//! Shader and program objects. They share one set of names, and outlive deletion while something uses them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::uniforms::Linked;
use crate::gl::prelude::*;
use crate::gl::{Keep, NameTable, ShareGroup};
use crate::glsl::{self, Dialect, Module, Stage};

pub struct Object {
    pub kind: Kind,
    pub log: String,
    pub delete_pending: bool,
    /// The programs that a shader is attached to, or the contexts that a program is current in.
    users: usize,
}

pub enum Kind {
    Shader(Shader),
    Program(Program),
}

pub struct Shader {
    pub stage: Stage,
    pub strings: Arc<[Vec<u8>]>,
    pub module: Option<Arc<Module>>,
}

#[derive(Default)]
pub struct Program {
    pub attached: Vec<GLuint>,
    bindings: FxHashMap<Vec<u8>, usize>,
    /// `None` unless the last link succeeded.
    pub linked: Option<Arc<Linked>>,
    pub validated: bool,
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

/// A context's hold on the program in use. It keeps running what was linked, even if a later link fails.
pub struct Current {
    group: Arc<ShareGroup>,
    name: GLuint,
    pub linked: Arc<Linked>,
}

impl Drop for Current {
    fn drop(&mut self) {
        self.group.shaders.objects.lock().release(self.name);
    }
}

pub fn stage(shader_type: GLenum) -> Result<Stage> {
    match shader_type {
        GL_VERTEX_SHADER => Ok(Stage::Vertex),
        GL_FRAGMENT_SHADER => Ok(Stage::Fragment),
        _ => Err(Error::enum_among("type", shader_type, &[GL_VERTEX_SHADER, GL_FRAGMENT_SHADER])),
    }
}

fn require_memory_for(source_bytes: usize) -> Result {
    glsl::has_memory_for(source_bytes).then_some(()).ok_or(Error::OUT_OF_MEMORY)
}

impl Context {
    pub(super) fn objects(&self) -> parking_lot::MutexGuard<'_, Objects> {
        self.shared.shaders.objects.lock()
    }

    pub fn create_shader(&mut self, shader_type: GLenum) -> Result<GLuint> {
        self.objects().create(Kind::Shader(Shader { stage: stage(shader_type)?, strings: Arc::new([]), module: None }))
    }

    pub fn create_program(&mut self) -> Result<GLuint> {
        self.objects().create(Kind::Program(Program::default()))
    }

    pub fn delete_object(&mut self, name: GLuint, expect: super::Expect) -> Result {
        if name != 0 {
            let mut objects = self.objects();
            expect.find(&mut objects, name)?.delete_pending = true;
            objects.collect(name);
        }
        Ok(())
    }

    /// A missing string is one that the program gave as a null pointer.
    pub fn shader_source<'a>(
        &mut self,
        name: GLuint,
        count: GLsizei,
        strings: impl Iterator<Item = Option<&'a [u8]>>,
    ) -> Result {
        let mut objects = self.objects();
        let (shader, count) = (objects.shader(name)?, unsigned("count", count)?);
        let copy = |string: Option<&[u8]>| string.ok_or(Error::operation("one of the strings is null"))?.keep();
        let strings: Vec<_> = strings.map(copy).collect::<Result<_>>()?;
        check(strings.len() == count, "string", 0, "point to the strings")?;
        shader.strings = strings.into();
        Ok(())
    }

    pub fn compile_shader(&mut self, name: GLuint) -> Result {
        // Other contexts of the group go on while this one compiles.
        let (stage, strings) = self.objects().shader(name).map(|shader| (shader.stage, shader.strings.clone()))?;
        require_memory_for(strings.iter().map(Vec::len).sum())?;
        let compilation =
            glsl::compile(&strings, stage, if self.is_es() { Dialect::Embedded } else { Dialect::Desktop });
        if compilation.module.is_none() {
            self.report_compiler_error(&compilation.log);
        }
        let mut objects = self.objects();
        objects.shader(name)?.module = compilation.module;
        objects.object(name)?.log = compilation.log;
        Ok(())
    }

    pub fn attach_shader(&mut self, program: GLuint, shader: GLuint) -> Result {
        let mut objects = self.objects();
        let (attached, stage) = (objects.program(program)?.attached.clone(), objects.shader(shader)?.stage);
        require(!attached.contains(&shader), "the shader is attached already")?;
        let is_rival = |other| objects.shader(other).is_ok_and(|other| other.stage == stage);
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

    pub fn bind_attrib_location(&mut self, program: GLuint, index: GLuint, name: &[u8]) -> Result {
        let mut objects = self.objects();
        let program = objects.program(program)?;
        check((index as usize) < glsl::limits::VERTEX_ATTRIBUTES, "index", index, "be below GL_MAX_VERTEX_ATTRIBS")?;
        require(!name.starts_with(b"gl_"), "built-in attributes cannot be moved")?;
        program.bindings.insert(name.into(), index as usize);
        Ok(())
    }

    pub fn link_program(&mut self, name: GLuint) -> Result {
        let mut objects = self.objects();
        let (attached, bindings) =
            objects.program(name).map(|program| (program.attached.clone(), program.bindings.clone()))?;
        let modules: Option<Vec<_>> =
            attached.into_iter().map(|shader| objects.shader(shader).ok()?.module.clone()).collect();
        drop(objects);
        require_memory_for(0)?;
        let outcome = match modules {
            None => Err("error: an attached shader has not been compiled successfully\n".into()),
            Some(modules) if self.is_es() && modules.len() != 2 => {
                Err("error: a vertex and a fragment shader are needed\n".into())
            }
            Some(modules) => glsl::link(&modules, &|attribute| bindings.get(attribute.as_bytes()).copied()),
        };
        let (linked, log) = match outcome {
            Ok(program) => (Some(Arc::new(Linked::new(program))), String::new()),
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
        let mut objects = self.objects();
        objects.object(name)?.log = log;
        objects.program(name).map(|program| (program.linked, program.validated) = (linked, false))
    }

    pub fn validate_program(&mut self, name: GLuint) -> Result {
        let mut objects = self.objects();
        let outcome = objects.linked(name).and_then(|linked| linked.stages());
        let program = objects.program(name)?;
        program.validated = outcome.is_ok();
        if let (Err(error), Some(_)) = (outcome, &program.linked) {
            objects.object(name)?.log = format!("error: {error}\n");
        }
        Ok(())
    }

    pub(super) fn hold_program(&self, name: GLuint) -> Result<Current> {
        let mut objects = self.objects();
        let linked = objects.linked(name)?;
        objects.object(name)?.users += 1;
        Ok(Current { group: self.shared.clone(), name, linked })
    }

    pub fn use_program(&mut self, name: GLuint) -> Result {
        self.shaders.current = (name != 0).then(|| self.hold_program(name)).transpose()?;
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
