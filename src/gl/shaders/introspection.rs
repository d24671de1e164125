//! Questions about shaders and programs.

use std::sync::Arc;

use super::Linked;
use super::objects::{Kind, Object, Objects, shader_type};
use super::resources::{Interface, List};
use super::type_names::type_name;
use crate::gl::prelude::*;
use crate::glsl::Stage;
use crate::pipeline::shader::{Domain, GeometryShape, Primitive, Spacing, TessellationShape};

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

/// The attributes are the inputs, where those are of a vertex shader.
fn attributes(linked: Option<&Arc<Linked>>) -> List<'_> {
    List::new(linked.filter(|linked| linked.program.has(Stage::Vertex)), Interface::Input)
}

fn stage_parameter(linked: Option<&Arc<Linked>>, stage: Stage, pname: GLenum) -> Result<Answer> {
    let shader = linked.and_then(|linked| linked.program.stages[stage].as_ref()).map(|stage| stage.shader.get());
    let answer = shader.and_then(|shader| match stage {
        Stage::TessControl => shader.patch().map(|patch| patch.vertices.into()),
        Stage::TessEvaluation => shader.tessellation().map(|shape| tessellation_parameter(shape, pname).into()),
        Stage::Geometry => shader.geometry().map(|shape| geometry_parameter(shape, pname)),
        _ => shader.work_group().map(|group| group.size.into()),
    });
    answer.ok_or(Error::operation("the program has not been linked with the stage that has this parameter"))
}

fn tessellation_parameter(shape: TessellationShape, pname: GLenum) -> GLenum {
    match (pname, shape.domain, shape.spacing) {
        (GL_TESS_GEN_MODE, Domain::Triangles, _) => GL_TRIANGLES,
        (GL_TESS_GEN_MODE, Domain::Quads, _) => GL_QUADS,
        (GL_TESS_GEN_MODE, Domain::Isolines, _) => GL_ISOLINES,
        (GL_TESS_GEN_SPACING, _, Spacing::Equal) => GL_EQUAL,
        (GL_TESS_GEN_SPACING, _, Spacing::FractionalEven) => GL_FRACTIONAL_EVEN,
        (GL_TESS_GEN_SPACING, _, Spacing::FractionalOdd) => GL_FRACTIONAL_ODD,
        (GL_TESS_GEN_VERTEX_ORDER, ..) => {
            if shape.is_clockwise {
                GL_CW
            } else {
                GL_CCW
            }
        }
        _ => shape.point_mode.into(),
    }
}

fn geometry_parameter(shape: GeometryShape, pname: GLenum) -> Answer {
    match (pname, shape.input, shape.output) {
        (GL_GEOMETRY_SHADER_INVOCATIONS, ..) => shape.invocations.into(),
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
    }
}

/// The room that a string needs, or zero for none.
pub(super) fn with_terminator(length: usize) -> usize {
    length + usize::from(length > 0)
}

impl Context {
    pub fn is_object(&self, name: GLuint, expect: Expect) -> Result<bool> {
        Ok(expect.find(&mut self.objects(), name).is_ok())
    }

    pub fn object_parameter(&self, name: GLuint, expect: Expect, pname: GLenum) -> Result<Answer> {
        let mut objects = self.objects();
        let object = expect.find(&mut objects, name)?;
        let linked = match &object.kind {
            Kind::Program(program) => program.linked.as_ref(),
            Kind::Shader(_) => None,
        };
        let list = |interface| List::new(linked, interface);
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
            (Kind::Program(program), GL_PROGRAM_SEPARABLE) => program.bindings.separable.into(),
            (Kind::Program(_), GL_ACTIVE_UNIFORMS) => list(Interface::Uniform).count().into(),
            (Kind::Program(_), GL_ACTIVE_UNIFORM_MAX_LENGTH) => list(Interface::Uniform).longest_name().into(),
            (Kind::Program(_), GL_ACTIVE_ATTRIBUTES) => attributes(linked).count().into(),
            (Kind::Program(_), GL_ACTIVE_ATTRIBUTE_MAX_LENGTH) => attributes(linked).longest_name().into(),
            (Kind::Program(_), GL_ACTIVE_UNIFORM_BLOCKS) => list(Interface::UniformBlock).count().into(),
            (Kind::Program(_), GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH) => {
                list(Interface::UniformBlock).longest_name().into()
            }
            (Kind::Program(_), GL_ACTIVE_ATOMIC_COUNTER_BUFFERS) => list(Interface::CounterBuffer).count().into(),
            (Kind::Program(_), GL_TRANSFORM_FEEDBACK_VARYINGS) => list(Interface::Captured).count().into(),
            (Kind::Program(_), GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH) => {
                list(Interface::Captured).longest_name().into()
            }
            (Kind::Program(program), GL_TRANSFORM_FEEDBACK_BUFFER_MODE) => {
                let bindings = program.linked.as_ref().map_or(&program.bindings, |linked| &linked.recipe.bindings);
                if bindings.separate { GL_SEPARATE_ATTRIBS } else { GL_INTERLEAVED_ATTRIBS }.into()
            }
            (Kind::Program(_), GL_GEOMETRY_VERTICES_OUT..=GL_GEOMETRY_OUTPUT_TYPE | GL_GEOMETRY_SHADER_INVOCATIONS) => {
                stage_parameter(linked, Stage::Geometry, pname)?
            }
            (Kind::Program(_), GL_TESS_CONTROL_OUTPUT_VERTICES) => stage_parameter(linked, Stage::TessControl, pname)?,
            (Kind::Program(_), GL_TESS_GEN_MODE..=GL_TESS_GEN_POINT_MODE) => {
                stage_parameter(linked, Stage::TessEvaluation, pname)?
            }
            (Kind::Program(_), GL_COMPUTE_WORK_GROUP_SIZE) => stage_parameter(linked, Stage::Compute, pname)?,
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

    /// For uniforms, attributes and the outputs that transform feedback writes.
    pub fn active_variable(&self, program: GLuint, interface: Interface, index: GLuint) -> Result<ActiveVariable> {
        let linked = self.executable(program)?;
        let list = if interface == Interface::Input {
            attributes(linked.as_ref())
        } else {
            List::new(linked.as_ref(), interface)
        };
        let position = list.position(index)?;
        let variable = &list.variables[position];
        Ok(ActiveVariable {
            name: list.name(position),
            size: variable.length.unwrap_or(1) as GLint,
            type_name: type_name(&variable.ty),
        })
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
