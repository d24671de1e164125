//! Program interface queries. The older questions about active variables and blocks are answered through them.

use std::sync::Arc;

use super::Linked;
use super::type_names::type_name;
use crate::gl::prelude::*;
use crate::glsl::{self, BlockMember, Buffer, Resource, Stage, Type};
use crate::pipeline::shader::PerStage;

#[derive(Clone, Copy, PartialEq)]
pub enum Interface {
    Uniform,
    UniformBlock,
    CounterBuffer,
    Input,
    Output,
    Captured,
    CaptureBuffer,
    BufferVariable,
    StorageBlock,
    Subroutine(Stage),
    SubroutineUniform(Stage),
}

use Interface::*;

pub(super) const REFERENCED_BY: PerStage<GLenum> = PerStage([
    GL_REFERENCED_BY_VERTEX_SHADER,
    GL_REFERENCED_BY_TESS_CONTROL_SHADER,
    GL_REFERENCED_BY_TESS_EVALUATION_SHADER,
    GL_REFERENCED_BY_GEOMETRY_SHADER,
    GL_REFERENCED_BY_FRAGMENT_SHADER,
    GL_REFERENCED_BY_COMPUTE_SHADER,
]);

impl Interface {
    fn is_of_buffers(self) -> bool {
        matches!(self, UniformBlock | CounterBuffer | CaptureBuffer | StorageBlock)
    }

    fn has_names(self) -> bool {
        !matches!(self, CounterBuffer | CaptureBuffer)
    }

    /// Follows table 7.2 of OpenGL 4.5. `None` for what is no property.
    fn has(self, property: GLenum) -> Option<bool> {
        Some(match property {
            GL_NAME_LENGTH => self.has_names(),
            GL_TYPE => matches!(self, Uniform | Input | Output | Captured | BufferVariable),
            GL_ARRAY_SIZE => {
                matches!(self, Uniform | Input | Output | Captured | BufferVariable | SubroutineUniform(_))
            }
            GL_OFFSET => matches!(self, Uniform | Captured | BufferVariable),
            GL_BLOCK_INDEX | GL_ARRAY_STRIDE | GL_MATRIX_STRIDE | GL_IS_ROW_MAJOR => {
                matches!(self, Uniform | BufferVariable)
            }
            GL_ATOMIC_COUNTER_BUFFER_INDEX => self == Uniform,
            GL_BUFFER_BINDING | GL_NUM_ACTIVE_VARIABLES | GL_ACTIVE_VARIABLES => self.is_of_buffers(),
            GL_BUFFER_DATA_SIZE => self.is_of_buffers() && self != CaptureBuffer,
            GL_NUM_COMPATIBLE_SUBROUTINES | GL_COMPATIBLE_SUBROUTINES => matches!(self, SubroutineUniform(_)),
            GL_TOP_LEVEL_ARRAY_SIZE | GL_TOP_LEVEL_ARRAY_STRIDE => self == BufferVariable,
            GL_LOCATION => matches!(self, Uniform | Input | Output | SubroutineUniform(_)),
            GL_LOCATION_INDEX => self == Output,
            GL_IS_PER_PATCH | GL_LOCATION_COMPONENT => matches!(self, Input | Output),
            GL_TRANSFORM_FEEDBACK_BUFFER_INDEX => self == Captured,
            GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE => self == CaptureBuffer,
            _ if REFERENCED_BY.0.contains(&property) => {
                !matches!(self, Captured | CaptureBuffer | Subroutine(_) | SubroutineUniform(_))
            }
            _ => return None,
        })
    }
}

/// The resources of one interface of a program, of which one that is not linked has none.
#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    interface: Interface,
    pub variables: &'a [Resource],
    buffers: &'a [Buffer],
}

impl<'a> List<'a> {
    pub fn new(linked: Option<&'a Arc<Linked>>, interface: Interface) -> Self {
        let mut list = List { interface, variables: &[], buffers: &[] };
        let Some((linked, program)) = linked.map(|linked| (linked, &linked.program)) else { return list };
        match interface {
            Uniform => list.variables = &program.uniforms,
            Input => list.variables = &program.inputs,
            Output => list.variables = &program.outputs,
            Captured => list.variables = &program.captured,
            BufferVariable => list.variables = &program.buffer_variables,
            Subroutine(stage) => list.variables = linked.subroutines(stage).map_or(&[], |all| &all.functions),
            SubroutineUniform(stage) => list.variables = linked.subroutines(stage).map_or(&[], |all| &all.uniforms),
            UniformBlock => list.buffers = &program.blocks,
            StorageBlock => list.buffers = &program.storage_blocks,
            CounterBuffer => list.buffers = &program.counter_buffers,
            CaptureBuffer => list.buffers = &program.capture_buffers,
        }
        list
    }

    pub fn count(self) -> usize {
        self.variables.len() + self.buffers.len()
    }

    /// Only a subroutine can have an index other than its position.
    fn index(self, position: usize) -> usize {
        if matches!(self.interface, Subroutine(_)) {
            self.variables[position].index.unwrap_or(position)
        } else {
            position
        }
    }

    pub fn position(self, index: GLuint) -> Result<usize> {
        let index_itself =
            Some(index as usize).filter(|&position| position < self.count() && self.index(position) == position);
        index_itself
            .or_else(|| (0..self.count()).find(|&position| self.index(position) == index as usize))
            .ok_or(Error::value("index", index, "be that of something active"))
    }

    /// With what follows it in the name that the API gives.
    fn own_name(self, position: usize) -> (&'a str, &'static str) {
        match self.variables.get(position) {
            Some(variable) => {
                (&variable.name, if variable.length.is_some() && self.interface != Captured { "[0]" } else { "" })
            }
            None => (&self.buffers[position].name, ""),
        }
    }

    pub fn name(self, position: usize) -> String {
        <[&str; 2]>::from(self.own_name(position)).concat()
    }

    /// With the terminator.
    pub fn longest_name(self) -> usize {
        (0..self.count()).map(|position| self.name(position).len() + 1).max().unwrap_or(0)
    }

    /// The position of what a name means, and which element of it.
    fn find(self, linked: &Linked, name: &[u8]) -> Option<(usize, usize)> {
        let name = str::from_utf8(name).ok()?;
        let named = |name: &str| match self.interface {
            Uniform => linked.uniforms_by_name.get(name).copied(),
            _ => (0..self.count()).find(|&position| self.own_name(position).0 == name),
        };
        let element = || {
            let (array, element) = glsl::split_subscript(name)?;
            let position = named(array)?;
            (element < self.variables.get(position)?.length?.max(1)).then_some((position, element))
        };
        let first_block = || named(&format!("{name}[0]")).filter(|_| self.interface.is_of_buffers());
        named(name).or_else(first_block).map(|position| (position, 0)).or_else(element)
    }

    fn property(self, linked: &Linked, position: usize, property: GLenum, values: &mut Vec<GLint>) {
        let (variable, buffer) = (self.variables.get(position), self.buffers.get(position));
        let value = match (property, variable, buffer, REFERENCED_BY.iter().find(|stage| *stage.1 == property)) {
            (GL_NAME_LENGTH, ..) => Some(self.name(position).len() + 1),
            (_, Some(Resource { referenced, .. }), _, Some((stage, _)))
            | (_, _, Some(Buffer { referenced, .. }), Some((stage, _))) => Some(referenced[stage].into()),
            (GL_COMPATIBLE_SUBROUTINES, Some(Resource { compatible: all, .. }), ..)
            | (GL_ACTIVE_VARIABLES, _, Some(Buffer { variables: all, .. }), _) => {
                return values.extend(all.iter().map(|&index| index as GLint));
            }
            (_, Some(variable), ..) => variable_property(variable, property),
            (GL_BUFFER_BINDING, ..) if self.interface == UniformBlock => {
                Some(linked.values.lock().block_bindings[position])
            }
            (GL_BUFFER_BINDING, ..) if self.interface == StorageBlock => {
                Some(linked.values.lock().storage_bindings[position])
            }
            (GL_BUFFER_BINDING, ..) => buffer.map(|buffer| buffer.binding),
            (GL_NUM_ACTIVE_VARIABLES, ..) => buffer.map(|buffer| buffer.variables.len()),
            _ => buffer.map(|buffer| buffer.bytes),
        };
        values.push(value.map_or(-1, |value| value as GLint));
    }
}

/// `None` is reported as -1.
fn variable_property(variable: &Resource, property: GLenum) -> Option<usize> {
    let (in_buffer, is_counter) =
        (|part: fn(BlockMember) -> usize| variable.member.map(part), variable.ty == Type::Counter);
    match property {
        GL_TYPE => Some(type_name(&variable.ty) as usize),
        GL_ARRAY_SIZE => variable.length.or(Some(1)),
        GL_OFFSET => in_buffer(|member| member.offset),
        GL_BLOCK_INDEX | GL_TRANSFORM_FEEDBACK_BUFFER_INDEX => in_buffer(|member| member.block).filter(|_| !is_counter),
        GL_ATOMIC_COUNTER_BUFFER_INDEX => in_buffer(|member| member.block).filter(|_| is_counter),
        GL_ARRAY_STRIDE => in_buffer(|member| member.array_stride),
        GL_MATRIX_STRIDE => in_buffer(|member| member.matrix_stride),
        GL_IS_ROW_MAJOR => in_buffer(|member| member.row_major.into()).or(Some(0)),
        GL_TOP_LEVEL_ARRAY_SIZE => in_buffer(|member| member.outer_array.map_or(1, |array| array.0)),
        GL_TOP_LEVEL_ARRAY_STRIDE => in_buffer(|member| member.outer_array.map_or(0, |array| array.1)),
        GL_NUM_COMPATIBLE_SUBROUTINES => Some(variable.compatible.len()),
        GL_LOCATION => variable.location,
        GL_LOCATION_INDEX => variable.index,
        GL_LOCATION_COMPONENT => Some(variable.component),
        _ => Some(variable.is_patch.into()),
    }
}

impl Context {
    /// `None` for a program that is not linked, which has nothing active.
    pub(super) fn executable(&self, program: GLuint) -> Result<Option<Arc<Linked>>> {
        Ok(self.objects().program(program)?.linked.clone())
    }

    /// Checks the program's name first.
    pub fn interface(&self, program: GLuint, name: GLenum) -> Result<Interface> {
        self.objects().program(program)?;
        Ok(match self.known("programInterface", name)? {
            GL_UNIFORM => Uniform,
            GL_UNIFORM_BLOCK => UniformBlock,
            GL_ATOMIC_COUNTER_BUFFER => CounterBuffer,
            GL_PROGRAM_INPUT => Input,
            GL_PROGRAM_OUTPUT => Output,
            GL_TRANSFORM_FEEDBACK_VARYING => Captured,
            GL_TRANSFORM_FEEDBACK_BUFFER if !self.is_es() => CaptureBuffer,
            GL_BUFFER_VARIABLE => BufferVariable,
            GL_SHADER_STORAGE_BLOCK => StorageBlock,
            GL_VERTEX_SUBROUTINE..=GL_COMPUTE_SUBROUTINE => {
                Subroutine(Stage::ALL[(name - GL_VERTEX_SUBROUTINE) as usize])
            }
            GL_VERTEX_SUBROUTINE_UNIFORM..=GL_COMPUTE_SUBROUTINE_UNIFORM => {
                SubroutineUniform(Stage::ALL[(name - GL_VERTEX_SUBROUTINE_UNIFORM) as usize])
            }
            _ => return Err(Error::bad_enum("programInterface", name)),
        })
    }

    pub fn interface_parameter(&self, program: GLuint, interface: Interface, pname: GLenum) -> Result<Answer> {
        let linked = self.executable(program)?;
        let list = List::new(linked.as_ref(), interface);
        let (applies, value) = match self.known("pname", pname)? {
            GL_ACTIVE_RESOURCES => (true, Some(list.count())),
            GL_MAX_NAME_LENGTH => (interface.has_names(), Some(list.longest_name())),
            GL_MAX_NUM_ACTIVE_VARIABLES => {
                (interface.is_of_buffers(), list.buffers.iter().map(|buffer| buffer.variables.len()).max())
            }
            GL_MAX_NUM_COMPATIBLE_SUBROUTINES => (
                matches!(interface, SubroutineUniform(_)),
                list.variables.iter().map(|uniform| uniform.compatible.len()).max(),
            ),
            _ => return Err(Error::bad_enum("pname", pname)),
        };
        require(applies, "the interface has no such parameter").map(|()| value.unwrap_or(0).into())
    }

    pub fn resource_index(&self, program: GLuint, interface: Interface, name: &[u8]) -> Result<GLuint> {
        let linked = self.executable(program)?;
        require_names(interface)?;
        let list = List::new(linked.as_ref(), interface);
        let is_gap = |position: usize| interface == Captured && list.variables[position].member.is_none();
        Ok(match linked.as_ref().and_then(|linked| list.find(linked, name)) {
            Some((position, 0)) if !is_gap(position) => list.index(position) as GLuint,
            _ => GL_INVALID_INDEX,
        })
    }

    pub fn resource_name(&self, program: GLuint, interface: Interface, index: GLuint) -> Result<String> {
        let linked = self.executable(program)?;
        let list = List::new(linked.as_ref(), interface);
        require_names(interface).and_then(|()| list.position(index)).map(|position| list.name(position))
    }

    pub fn resource_properties(
        &self,
        program: GLuint,
        interface: Interface,
        index: GLuint,
        properties: &[GLenum],
    ) -> Result<Vec<GLint>> {
        let linked = self.executable(program)?;
        check(!properties.is_empty(), "propCount", 0, "be above zero")?;
        let (list, mut values) = (List::new(linked.as_ref(), interface), Vec::new());
        let position = list.position(index)?;
        for &property in properties {
            require(
                interface.has(property).ok_or(Error::bad_enum("props", property))?,
                "the interface has no such property",
            )?;
            linked.iter().for_each(|linked| list.property(linked, position, property, &mut values));
        }
        Ok(values)
    }

    /// `glGetProgramResourceiv`.
    pub fn get_resource(
        &self,
        program: GLuint,
        interface: GLenum,
        index: GLuint,
        properties: &[GLenum],
        room: GLsizei,
    ) -> Result<Vec<GLint>> {
        let (interface, room) = (self.interface(program, interface)?, unsigned("bufSize", room)?);
        properties.iter().try_for_each(|&property| self.known("props", property).map(drop))?;
        let mut values = self.resource_properties(program, interface, index, properties)?;
        values.truncate(room);
        Ok(values)
    }

    /// `pick` takes the variable and the element that the name means.
    fn locate(
        &self,
        program: GLuint,
        interface: Interface,
        name: &[u8],
        pick: fn(&Resource, usize) -> Option<usize>,
    ) -> Result<GLint> {
        let linked = self.objects().linked(program)?;
        let list = List::new(Some(&linked), interface);
        Ok(list
            .find(&linked, name)
            .and_then(|(position, element)| pick(&list.variables[position], element))
            .map_or(-1, |value| value as GLint))
    }

    pub fn resource_location(&self, program: GLuint, interface: Interface, name: &[u8]) -> Result<GLint> {
        if interface.has(GL_LOCATION) != Some(true) {
            return Err(Error::new(GL_INVALID_ENUM, "the interface has no locations"));
        }
        self.locate(program, interface, name, |variable, element| {
            Some(variable.location? + element * variable.location_stride)
        })
    }

    pub fn resource_location_index(&self, program: GLuint, interface: Interface, name: &[u8]) -> Result<GLint> {
        if interface != Output {
            return Err(Error::new(GL_INVALID_ENUM, "the interface must be GL_PROGRAM_OUTPUT"));
        }
        self.locate(program, interface, name, |variable, _| variable.index)
    }

    pub fn attrib_location(&self, program: GLuint, name: &[u8]) -> Result<GLint> {
        self.locate(program, Input, name, |input, element| {
            Some(input.location.filter(|_| input.referenced[Stage::Vertex])? + element * input.location_stride)
        })
    }

    pub fn frag_data_location(&self, program: GLuint, name: &[u8]) -> Result<GLint> {
        self.locate(program, Output, name, |output, element| Some(output.index.and(output.location)? + element))
    }
}

fn require_names(interface: Interface) -> Result {
    if interface.has_names() {
        Ok(())
    } else {
        Err(Error::new(GL_INVALID_ENUM, "the resources of this interface have no names"))
    }
}
