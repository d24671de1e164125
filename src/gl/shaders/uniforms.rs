//! The values of uniforms.

use std::ops::Range;

use super::{GLSL_BANK, Linked, State, new_stamp};
use crate::gl::prelude::*;
use crate::glsl::{self, Base, Location, Resource, Shape, Type};

/// A C type that `glUniform*` takes.
pub trait UniformValue: Copy {
    const BASE: Base;

    /// Those of a double, or one and a spare.
    fn words(self) -> [u32; 2];
    fn is_zero(self) -> bool;
}

macro_rules! uniform_values {
    ($($type:ty: $base:ident, |$value:ident| $words:expr;)+) => {$(
        impl UniformValue for $type {
            const BASE: Base = Base::$base;

            fn words(self) -> [u32; 2] {
                let $value = self;
                $words
            }

            fn is_zero(self) -> bool {
                self == <$type>::default()
            }
        }
    )+};
}

uniform_values! {
    GLfloat: Float, |value| [value.to_bits(), 0];
    GLint: Int, |value| [value.cast_unsigned(), 0];
    GLuint: Uint, |value| [value, 0];
    GLdouble: Double, |value| bytemuck::cast(value);
}

/// A location, in the program that `glUniform*` means or in a named one.
#[derive(Clone, Copy)]
pub struct UniformAt {
    program: Option<GLuint>,
    location: GLint,
}

impl From<GLint> for UniformAt {
    fn from(location: GLint) -> Self {
        Self { program: None, location }
    }
}

impl From<(GLuint, GLint)> for UniformAt {
    fn from((program, location): (GLuint, GLint)) -> Self {
        Self { program: Some(program), location }
    }
}

/// A sampler or an image is set and read like an `int`.
fn shape(uniform: &Resource) -> Shape {
    uniform.ty.shape().unwrap_or(Shape { base: Base::Int, columns: 1, rows: 1 })
}

const NO_SUCH_LOCATION: Error = Error::operation("the program has no uniform at this location");

impl Linked {
    /// The uniform at a location, and the words from that element to the uniform's end. `None` if it is inactive.
    fn at(&self, location: GLint) -> Result<Option<(&Resource, Range<usize>)>> {
        match usize::try_from(location).ok().and_then(|location| self.program.uniform_locations.get(location)) {
            Some(&Location::Taken { uniform, element }) => {
                let uniform = &self.program.uniforms[uniform as usize];
                let word = |element: usize| uniform.word.unwrap_or(0) + element * uniform.ty.components();
                Ok(Some((uniform, word(element as usize)..word(uniform.length.unwrap_or(1)))))
            }
            Some(Location::Inactive) => Ok(None),
            _ if location == -1 => Ok(None),
            _ => Err(NO_SUCH_LOCATION),
        }
    }
}

impl Context {
    pub fn get_uniform(&self, program: GLuint, location: GLint) -> Result<Answer> {
        self.get_uniform_within(program, location, GLsizei::MAX, 1)
    }

    /// `room` is in bytes, of which each value takes `each`.
    pub fn get_uniform_within(&self, program: GLuint, location: GLint, room: GLsizei, each: usize) -> Result<Answer> {
        let linked = self.objects().linked(program)?;
        let (uniform, words) = linked.at(location)?.ok_or(NO_SUCH_LOCATION)?;
        let shape = shape(uniform);
        require(
            usize::try_from(room).is_ok_and(|room| shape.scalars() * each <= room),
            "the buffer is too small for the uniform",
        )?;
        let number = |words: &[u32]| match shape.base {
            Base::Float => f32::from_bits(words[0]).into(),
            Base::Int => words[0].cast_signed().into(),
            Base::Uint => words[0].into(),
            Base::Bool => f64::from(words[0] & 1),
            Base::Double => bytemuck::cast([words[0], words[1]]),
        };
        Ok(Answer::list(linked.values.lock().words[words][..shape.components()].chunks(shape.base.words()).map(number)))
    }

    /// Every `glUniform*` and `glProgramUniform*`. A vector has one column.
    #[inline(never)]
    pub fn uniform<T: UniformValue>(
        &mut self,
        at: UniformAt,
        count: GLsizei,
        [columns, rows]: [u8; 2],
        transpose: bool,
        given: &[T],
    ) -> Result {
        let named = at.program.map(|name| self.objects().linked(name)).transpose()?;
        let (count, is_es) = (unsigned("count", count)?, self.is_es());
        check(!transpose || !is_es || self.is_version_3(), "transpose", 1, "be false in OpenGL ES 2.0")?;
        let State { current, pipelines, installed, .. } = &mut self.shaders;
        let in_use = || current.as_ref().or_else(|| pipelines.bound()?.active.as_ref()).map(|held| &held.linked);
        let linked = named.as_ref().or_else(in_use).ok_or(Error::operation("no program is in use"))?;
        let Some((uniform, words)) = linked.at(at.location)? else { return Ok(()) };
        let (shape, size) = (shape(uniform), T::BASE.words());
        let is_bool = shape.base == Base::Bool && T::BASE != Base::Double;
        require(
            (shape.columns, shape.rows) == (columns, rows) && (shape.base == T::BASE || is_bool),
            "the uniform has another type",
        )?;
        require(count <= 1 || uniform.length.is_some(), "the uniform is not an array")?;
        let words = words.start..words.end.min(words.start + size * given.len());
        let given = &given[..words.len() / size];
        let units = match uniform.ty {
            Type::Sampler(_) => Some(glsl::limits::COMBINED_SAMPLERS),
            Type::Image(_) => require(!is_es, "only the shader can bind an image in OpenGL ES")
                .map(|()| Some(glsl::limits::IMAGE_UNITS))?,
            _ => None,
        };
        if units.is_some_and(|units| given.iter().any(|unit| unit.words()[0] as usize >= units)) {
            return Err(Error::new(GL_INVALID_VALUE, "a sampler must name a texture unit, and an image an image unit"));
        }

        let (mut values, mut changed) = (linked.values.lock(), false);
        let (scalars, rows, columns) = (shape.scalars(), usize::from(rows), usize::from(columns));
        for (index, scalar) in values.words[words.clone()].chunks_exact_mut(size).enumerate() {
            let value = given[if transpose {
                index - index % scalars + index % rows * columns + index % scalars / rows
            } else {
                index
            }];
            let new = if is_bool { [u32::from(!value.is_zero()).wrapping_neg(); 2] } else { value.words() };
            scalar.iter_mut().zip(new).for_each(|(word, new)| changed |= std::mem::replace(word, new) != new);
        }
        if !changed {
            return Ok(());
        }
        let previous = std::mem::replace(&mut values.stamp, new_stamp());
        if units.is_some() {
            values.binding_stamp = values.stamp;
        }
        // A bank that was up to date stays so, which spares the next draw a copy of every uniform.
        if let Some((stamp, first)) = installed.uniforms.iter_mut().find(|(stamp, _)| *stamp == previous) {
            *stamp = values.stamp;
            self.draw.uniforms[GLSL_BANK][*first..][words.clone()].copy_from_slice(&values.words[words]);
        }
        Ok(())
    }
}
