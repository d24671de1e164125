//! Questions about shaders and programs.

use super::objects::{Kind, Object, Objects, shader_type};
use super::type_names::type_name;
use crate::gl::prelude::*;
use crate::glsl::{self, Stage};
use crate::pipeline::shader::Primitive;

/// Which kind of object a command takes. Those of `ARB_shader_objects` take either.
#[derive(Clone, Copy, PartialEq)]
pub enum Expect {
    Shader,
    Program,
    Either,
}

impl Expect {
    pub(super) fn find(self, objects: &mut Objects, name: GLuint) -> Result<&mut Object> {
        match self {
            Expect::Shader => objects.shader(name).map(drop)?,
            Expect::Program => objects.program(name).map(drop)?,
            Expect::Either => {}
        }
        objects.object(name)
    }
}

pub struct ActiveVariable {
    pub name: String,
    pub size: GLint,
    pub type_name: GLenum,
}

pub(super) fn describe_uniform(uniform: &glsl::Uniform) -> ActiveVariable {
    let name = format!("{}{}", uniform.name, if uniform.length.is_some() { "[0]" } else { "" });
    ActiveVariable { name, size: uniform.length.unwrap_or(1) as GLint, type_name: type_name(&uniform.ty) }
}

fn describe_attribute(attribute: &glsl::Attribute) -> ActiveVariable {
    ActiveVariable {
        name: attribute.name.clone(),
        size: attribute.length.unwrap_or(1) as GLint,
        type_name: type_name(&attribute.ty),
    }
}

fn describe_captured(captured: &glsl::Captured) -> ActiveVariable {
    ActiveVariable { name: captured.name.clone(), size: captured.count as GLint, type_name: type_name(&captured.ty) }
}

fn geometry_parameter(program: &glsl::Program, pname: GLenum) -> Result<Answer> {
    let shape = program.stages[Stage::Geometry].as_ref().and_then(|stage| stage.shader.get().geometry());
    let shape = shape.ok_or(Error::operation("the program has not been linked with a geometry shader"))?;
    Ok(match (pname, shape.input, shape.output) {
        (GL_GEOMETRY_VERTICES_OUT, ..) => shape.max_vertices.into(),
        (GL_GEOMETRY_INPUT_TYPE, Primitive::Points, _) | (GL_GEOMETRY_OUTPUT_TYPE, _, Primitive::Points) => {
            GL_POINTS.into()
        }
        (GL_GEOMETRY_INPUT_TYPE, Primitive::Lines, _) => GL_LINES.into(),
        (GL_GEOMETRY_INPUT_TYPE, Primitive::LinesAdjacency, _) => GL_LINES_ADJACENCY.into(),
        (GL_GEOMETRY_INPUT_TYPE, Primitive::Triangles, _) => GL_TRIANGLES.into(),
        (GL_GEOMETRY_INPUT_TYPE, ..) => GL_TRIANGLES_ADJACENCY.into(),
        (.., Primitive::Lines) => GL_LINE_STRIP.into(),
        _ => GL_TRIANGLE_STRIP.into(),
    })
}

/// The room that a string needs, or zero for none.
fn with_terminator(length: usize) -> usize {
    length + usize::from(length > 0)
}

fn longest_name(variables: impl Iterator<Item = ActiveVariable>) -> usize {
    with_terminator(variables.map(|variable| variable.name.len()).max().unwrap_or(0))
}

impl Context {
    pub fn is_object(&self, name: GLuint, expect: Expect) -> Result<bool> {
        Ok(expect.find(&mut self.objects(), name).is_ok())
    }

    pub fn object_parameter(&self, name: GLuint, expect: Expect, pname: GLenum) -> Result<Answer> {
        let mut objects = self.objects();
        let object = expect.find(&mut objects, name)?;
        let empty = glsl::Program::default();
        let linked = match &object.kind {
            Kind::Program(program) => program.linked.as_ref().map_or(&empty, |linked| &linked.program),
            Kind::Shader(_) => &empty,
        };
        Ok(match (&object.kind, self.known("pname", pname)?) {
            (_, GL_DELETE_STATUS) => object.delete_pending.into(),
            (_, GL_INFO_LOG_LENGTH) => with_terminator(object.log.len()).into(),
            (Kind::Shader(_), GL_OBJECT_TYPE_ARB) if expect == Expect::Either => GL_SHADER_OBJECT_ARB.into(),
            (Kind::Program(_), GL_OBJECT_TYPE_ARB) if expect == Expect::Either => GL_PROGRAM_OBJECT_ARB.into(),
            (Kind::Shader(shader), GL_SHADER_TYPE) => shader_type(shader.source.stage).into(),
            (Kind::Shader(shader), GL_COMPILE_STATUS) => shader.compiled.is_some().into(),
            (Kind::Shader(shader), GL_SHADER_SOURCE_LENGTH) => {
                (shader.source.strings.iter().map(Vec::len).sum::<usize>()
                    + usize::from(!shader.source.strings.is_empty()))
                .into()
            }
            (Kind::Program(program), GL_LINK_STATUS) => program.linked.is_some().into(),
            (Kind::Program(program), GL_VALIDATE_STATUS) => program.validated.into(),
            (Kind::Program(program), GL_ATTACHED_SHADERS) => program.attached.len().into(),
            (Kind::Program(_), GL_ACTIVE_UNIFORMS) => linked.uniforms.len().into(),
            (Kind::Program(_), GL_ACTIVE_ATTRIBUTES) => linked.attributes.len().into(),
            (Kind::Program(_), GL_ACTIVE_UNIFORM_MAX_LENGTH) => {
                longest_name(linked.uniforms.iter().map(describe_uniform)).into()
            }
            (Kind::Program(_), GL_ACTIVE_ATTRIBUTE_MAX_LENGTH) => {
                longest_name(linked.attributes.iter().map(describe_attribute)).into()
            }
            (Kind::Program(_), GL_ACTIVE_UNIFORM_BLOCKS) => linked.blocks.len().into(),
            (Kind::Program(_), GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH) => {
                with_terminator(linked.blocks.iter().map(|block| block.name.len()).max().unwrap_or(0)).into()
            }
            (Kind::Program(_), GL_TRANSFORM_FEEDBACK_VARYINGS) => linked.captured.len().into(),
            (Kind::Program(_), GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH) => {
                longest_name(linked.captured.iter().map(describe_captured)).into()
            }
            (Kind::Program(program), GL_TRANSFORM_FEEDBACK_BUFFER_MODE) => {
                let bindings = program.linked.as_ref().map_or(&program.bindings, |linked| &linked.recipe.bindings);
                if bindings.separate { GL_SEPARATE_ATTRIBS } else { GL_INTERLEAVED_ATTRIBS }.into()
            }
            (Kind::Program(_), GL_GEOMETRY_VERTICES_OUT..=GL_GEOMETRY_OUTPUT_TYPE) => {
                geometry_parameter(linked, pname)?
            }
            (Kind::Program(program), GL_PROGRAM_BINARY_RETRIEVABLE_HINT) => program.binary_hint.into(),
            (Kind::Program(program), GL_PROGRAM_BINARY_LENGTH) => {
                program.linked.as_ref().map_or(0, |linked| linked.recipe.encode().len()).into()
            }
            (_, GL_SHADER_TYPE | GL_COMPILE_STATUS..=GL_ACTIVE_ATTRIBUTE_MAX_LENGTH) if expect == Expect::Either => {
                return Err(Error::operation("the other kind of object has this parameter"));
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }

    pub fn info_log(&self, name: GLuint, expect: Expect) -> Result<Vec<u8>> {
        expect.find(&mut self.objects(), name).map(|object| object.log.clone().into())
    }

    pub fn get_shader_source(&self, name: GLuint) -> Result<Vec<u8>> {
        self.objects().shader(name).map(|shader| shader.source.strings.concat())
    }

    pub fn attached_shaders(&self, program: GLuint, room: GLsizei) -> Result<Vec<GLuint>> {
        let room = unsigned("maxCount", room)?;
        self.objects().program(program).map(|program| program.attached.iter().copied().take(room).collect())
    }

    fn active(
        &self,
        program: GLuint,
        index: GLuint,
        pick: fn(&glsl::Program, usize) -> Option<ActiveVariable>,
    ) -> Result<ActiveVariable> {
        let variable = self.executable(program)?.and_then(|linked| pick(&linked.program, index as usize));
        variable.ok_or(Error::value("index", index, "be below the number of active variables"))
    }

    pub fn active_uniform(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        self.active(program, index, |program, index| program.uniforms.get(index).map(describe_uniform))
    }

    pub fn active_attrib(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        self.active(program, index, |program, index| program.attributes.get(index).map(describe_attribute))
    }

    pub fn transform_feedback_varying(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        self.active(program, index, |program, index| program.captured.get(index).map(describe_captured))
    }

    /// The range as powers of two, and the bits of precision. Every qualifier gets 32 bits.
    pub fn shader_precision_format(&self, shader_type: GLenum, precision_type: GLenum) -> Result<([GLint; 2], GLint)> {
        one_of("shadertype", shader_type, &[GL_VERTEX_SHADER, GL_FRAGMENT_SHADER])?;
        match precision_type {
            GL_LOW_FLOAT | GL_MEDIUM_FLOAT | GL_HIGH_FLOAT => Ok(([127, 127], 23)),
            GL_LOW_INT | GL_MEDIUM_INT | GL_HIGH_INT => Ok(([31, 30], 0)),
            _ => Err(Error::bad_enum("precisiontype", precision_type)),
        }
    }
}
