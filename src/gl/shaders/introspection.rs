//! Questions about shaders and programs.

use super::objects::{Kind, Object, Objects, stage};
use crate::gl::prelude::*;
use crate::glsl::{self, Base, Dimensions, Shape, Stage, Type};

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

fn type_name(ty: &Type) -> GLenum {
    match *ty {
        Type::Basic(Shape { base, columns: 1, rows }) => {
            (match base {
                Base::Float => [GL_FLOAT, GL_FLOAT_VEC2, GL_FLOAT_VEC3, GL_FLOAT_VEC4],
                Base::Int => [GL_INT, GL_INT_VEC2, GL_INT_VEC3, GL_INT_VEC4],
                Base::Bool => [GL_BOOL, GL_BOOL_VEC2, GL_BOOL_VEC3, GL_BOOL_VEC4],
            })[usize::from(rows - 1)]
        }
        Type::Basic(Shape { columns, rows, .. }) => [
            [GL_FLOAT_MAT2, GL_FLOAT_MAT2x3, GL_FLOAT_MAT2x4],
            [GL_FLOAT_MAT3x2, GL_FLOAT_MAT3, GL_FLOAT_MAT3x4],
            [GL_FLOAT_MAT4x2, GL_FLOAT_MAT4x3, GL_FLOAT_MAT4],
        ][usize::from(columns - 2)][usize::from(rows - 2)],
        Type::Sampler(sampler) => match (sampler.dimensions, sampler.shadow) {
            (Dimensions::One, false) => GL_SAMPLER_1D,
            (Dimensions::One, true) => GL_SAMPLER_1D_SHADOW,
            (Dimensions::Two, false) => GL_SAMPLER_2D,
            (Dimensions::Two, true) => GL_SAMPLER_2D_SHADOW,
            (Dimensions::Rectangle, false) => GL_SAMPLER_2D_RECT,
            (Dimensions::Rectangle, true) => GL_SAMPLER_2D_RECT_SHADOW,
            (Dimensions::Three, _) => GL_SAMPLER_3D,
            (Dimensions::Cube, _) => GL_SAMPLER_CUBE,
        },
        _ => GL_NONE,
    }
}

fn describe_uniform(uniform: &glsl::Uniform) -> ActiveVariable {
    let name = format!("{}{}", uniform.name, if uniform.length.is_some() { "[0]" } else { "" });
    ActiveVariable { name, size: uniform.length.unwrap_or(1) as GLint, type_name: type_name(&uniform.ty) }
}

fn describe_attribute(attribute: &glsl::Attribute) -> ActiveVariable {
    ActiveVariable { name: attribute.name.clone(), size: 1, type_name: type_name(&attribute.ty) }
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
        Ok(match (&object.kind, pname) {
            (_, GL_DELETE_STATUS) => object.delete_pending.into(),
            (_, GL_INFO_LOG_LENGTH) => with_terminator(object.log.len()).into(),
            (Kind::Shader(_), GL_OBJECT_TYPE_ARB) if expect == Expect::Either => GL_SHADER_OBJECT_ARB.into(),
            (Kind::Program(_), GL_OBJECT_TYPE_ARB) if expect == Expect::Either => GL_PROGRAM_OBJECT_ARB.into(),
            (Kind::Shader(shader), GL_SHADER_TYPE) if shader.stage == Stage::Vertex => GL_VERTEX_SHADER.into(),
            (Kind::Shader(_), GL_SHADER_TYPE) => GL_FRAGMENT_SHADER.into(),
            (Kind::Shader(shader), GL_COMPILE_STATUS) => shader.module.is_some().into(),
            (Kind::Shader(shader), GL_SHADER_SOURCE_LENGTH) => {
                (shader.strings.iter().map(Vec::len).sum::<usize>() + usize::from(!shader.strings.is_empty())).into()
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
        self.objects().shader(name).map(|shader| shader.strings.concat())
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
        let linked = self.objects().program(program)?.linked.clone();
        let variable = linked.and_then(|linked| pick(&linked.program, index as usize));
        variable.ok_or(Error::value("index", index, "be below the number of active variables"))
    }

    pub fn active_uniform(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        self.active(program, index, |program, index| program.uniforms.get(index).map(describe_uniform))
    }

    pub fn active_attrib(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        self.active(program, index, |program, index| program.attributes.get(index).map(describe_attribute))
    }

    pub fn attrib_location(&self, program: GLuint, name: &[u8]) -> Result<GLint> {
        let linked = self.objects().linked(program)?;
        let attribute = linked.program.attributes.iter().find(|attribute| attribute.name.as_bytes() == name);
        Ok(attribute.and_then(|attribute| attribute.location).map_or(-1, |location| location as GLint))
    }

    /// The range as powers of two, and the bits of precision. Every qualifier gets 32 bits.
    pub fn shader_precision_format(&self, shader_type: GLenum, precision_type: GLenum) -> Result<([GLint; 2], GLint)> {
        stage(shader_type)?;
        match precision_type {
            GL_LOW_FLOAT | GL_MEDIUM_FLOAT | GL_HIGH_FLOAT => Ok(([127, 127], 23)),
            GL_LOW_INT | GL_MEDIUM_INT | GL_HIGH_INT => Ok(([31, 30], 0)),
            _ => Err(Error::bad_enum("precisiontype", precision_type)),
        }
    }
}
