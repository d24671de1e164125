//! Asking about vertex arrays.

use super::array_object::Property::{self, *};
use super::{ArrayName, generic_attribute, tex_coord_attribute};
use crate::gl::buffer::name_of;
use crate::gl::prelude::*;
use crate::pipeline::Attribute;

/// The conventional array that `pname` asks about.
#[rustfmt::skip]
fn conventional_query(pname: GLenum) -> Option<(GLenum, Property)> {
    const QUERIES: [(GLenum, &[(GLenum, Property)]); 9] = [
        (GL_VERTEX_ARRAY, &[(GL_VERTEX_ARRAY_SIZE, Size), (GL_VERTEX_ARRAY_TYPE, Type),
            (GL_VERTEX_ARRAY_STRIDE, Stride), (GL_VERTEX_ARRAY_POINTER, Pointer),
            (GL_VERTEX_ARRAY_BUFFER_BINDING, Buffer)]),
        (GL_NORMAL_ARRAY, &[(GL_NORMAL_ARRAY_TYPE, Type), (GL_NORMAL_ARRAY_STRIDE, Stride),
            (GL_NORMAL_ARRAY_POINTER, Pointer), (GL_NORMAL_ARRAY_BUFFER_BINDING, Buffer)]),
        (GL_COLOR_ARRAY, &[(GL_COLOR_ARRAY_SIZE, Size), (GL_COLOR_ARRAY_TYPE, Type), (GL_COLOR_ARRAY_STRIDE, Stride),
            (GL_COLOR_ARRAY_POINTER, Pointer), (GL_COLOR_ARRAY_BUFFER_BINDING, Buffer)]),
        (GL_SECONDARY_COLOR_ARRAY, &[(GL_SECONDARY_COLOR_ARRAY_SIZE, Size), (GL_SECONDARY_COLOR_ARRAY_TYPE, Type),
            (GL_SECONDARY_COLOR_ARRAY_STRIDE, Stride), (GL_SECONDARY_COLOR_ARRAY_POINTER, Pointer),
            (GL_SECONDARY_COLOR_ARRAY_BUFFER_BINDING, Buffer)]),
        (GL_INDEX_ARRAY, &[(GL_INDEX_ARRAY_TYPE, Type), (GL_INDEX_ARRAY_STRIDE, Stride),
            (GL_INDEX_ARRAY_POINTER, Pointer), (GL_INDEX_ARRAY_BUFFER_BINDING, Buffer)]),
        (GL_FOG_COORD_ARRAY, &[(GL_FOG_COORD_ARRAY_TYPE, Type), (GL_FOG_COORD_ARRAY_STRIDE, Stride),
            (GL_FOG_COORD_ARRAY_POINTER, Pointer), (GL_FOG_COORD_ARRAY_BUFFER_BINDING, Buffer)]),
        (GL_TEXTURE_COORD_ARRAY, &[(GL_TEXTURE_COORD_ARRAY_SIZE, Size), (GL_TEXTURE_COORD_ARRAY_TYPE, Type),
            (GL_TEXTURE_COORD_ARRAY_STRIDE, Stride), (GL_TEXTURE_COORD_ARRAY_POINTER, Pointer),
            (GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING, Buffer)]),
        (GL_EDGE_FLAG_ARRAY, &[(GL_EDGE_FLAG_ARRAY_STRIDE, Stride), (GL_EDGE_FLAG_ARRAY_POINTER, Pointer),
            (GL_EDGE_FLAG_ARRAY_BUFFER_BINDING, Buffer)]),
        (GL_POINT_SIZE_ARRAY_OES, &[(GL_POINT_SIZE_ARRAY_TYPE_OES, Type), (GL_POINT_SIZE_ARRAY_STRIDE_OES, Stride),
            (GL_POINT_SIZE_ARRAY_POINTER_OES, Pointer), (GL_POINT_SIZE_ARRAY_BUFFER_BINDING_OES, Buffer)]),
    ];
    QUERIES.into_iter().find_map(|(array, queries)| {
        queries.iter().chain(&[(array, Enabled)]).find(|query| query.0 == pname).map(|query| (array, query.1))
    })
}

fn generic_query(pname: GLenum) -> Option<Property> {
    Some(match pname {
        GL_VERTEX_ATTRIB_ARRAY_ENABLED => Enabled,
        GL_VERTEX_ATTRIB_ARRAY_SIZE => Size,
        GL_VERTEX_ATTRIB_ARRAY_STRIDE => Stride,
        GL_VERTEX_ATTRIB_ARRAY_TYPE => Type,
        GL_VERTEX_ATTRIB_ARRAY_NORMALIZED => Normalized,
        GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => Buffer,
        GL_VERTEX_ATTRIB_ARRAY_INTEGER => Integer,
        GL_VERTEX_ATTRIB_ARRAY_DIVISOR => Divisor,
        GL_VERTEX_ATTRIB_ARRAY_POINTER => Pointer,
        GL_VERTEX_ATTRIB_ARRAY_LONG => Long,
        GL_VERTEX_ATTRIB_BINDING => Binding,
        GL_VERTEX_ATTRIB_RELATIVE_OFFSET => RelativeOffset,
        _ => return None,
    })
}

impl Context {
    /// With an `index`, it is about a generic attribute or a unit's texture coordinates.
    fn array_query(&self, index: Option<GLuint>, pname: GLenum) -> Result<(Attribute, Property)> {
        let name = match (index, conventional_query(self.known("pname", pname)?), generic_query(pname)) {
            (None, Some((array, property)), _) => (ArrayName::Conventional(array), property),
            (Some(index), Some((GL_TEXTURE_COORD_ARRAY, property)), _) => {
                (ArrayName::TexCoords(GL_TEXTURE0.saturating_add(index)), property)
            }
            (Some(index), _, Some(property)) => (ArrayName::Generic(index), property),
            (None, ..) if tex_coord_attribute(pname).is_ok() => (ArrayName::TexCoords(pname), Enabled),
            _ => return Err(Error::bad_enum("pname", pname)),
        };
        Ok((self.array_slot(name.0)?, name.1))
    }

    pub(in crate::gl) fn get_array_state(&self, pname: GLenum) -> Option<Answer> {
        conventional_query(pname).filter(|(_, property)| *property != Pointer && self.has_fixed_function())?;
        let (slot, property) = self.array_query(None, pname).ok()?;
        Some(self.arrays.bound.property(slot, property))
    }

    /// Of the bound object, or else of the one with this name.
    pub fn get_array_pointer(&mut self, object: Option<GLuint>, index: Option<GLuint>, pname: GLenum) -> Result<usize> {
        let (slot, Pointer) = self.array_query(index, pname)? else { return Err(Error::bad_enum("pname", pname)) };
        let object = match object {
            Some(name) => self.named_array_object(name)?,
            None => &mut self.arrays.bound,
        };
        Ok(object.arrays[slot.index()].pointer)
    }

    pub fn get_named_array_state(&mut self, object: GLuint, index: Option<GLuint>, pname: GLenum) -> Result<Answer> {
        let elements = name_of(&self.named_array_object(object)?.elements);
        match (index, pname) {
            (None, GL_CLIENT_ACTIVE_TEXTURE) => self.get(pname),
            (None, GL_ELEMENT_ARRAY_BUFFER_BINDING) => Ok(elements.into()),
            _ => {
                let (slot, property) = self.array_query(index, pname)?;
                Ok(self.named_array_object(object)?.property(slot, property))
            }
        }
    }

    /// glGetVertexArrayiv.
    pub fn get_array_object(&mut self, object: GLuint, pname: GLenum) -> Result<Answer> {
        let elements = name_of(&self.existing_array_object(object)?.elements);
        one_of("pname", pname, &[GL_ELEMENT_ARRAY_BUFFER_BINDING]).map(|_| elements.into())
    }

    /// glGetVertexArrayIndexediv, which answers for bindings too.
    pub fn get_array_object_indexed(&mut self, object: GLuint, index: GLuint, pname: GLenum) -> Result<Answer> {
        let object = self.existing_array_object(object)?;
        object.binding_parameter(index, pname).unwrap_or_else(|| {
            let (slot, property) =
                (generic_attribute(index)?, generic_query(pname).filter(|&property| property != Pointer));
            Ok(object.property(slot, property.ok_or(Error::bad_enum("pname", pname))?))
        })
    }

    /// glGetVertexAttribLdv.
    pub fn get_vertex_attrib_doubles(&self, index: GLuint, pname: GLenum) -> Result<Answer> {
        let answer = self.get_vertex_attrib(index, pname, f64::from)?;
        let halves =
            [index as usize, Attribute::upper_half(index as usize).index()].map(|half| self.draw.values.current[half]);
        Ok(if pname == GL_CURRENT_VERTEX_ATTRIB { bytemuck::cast::<_, [f64; 4]>(halves).into() } else { answer })
    }

    /// `read` gives a component of the current value, which may hold an integer's bits.
    pub fn get_vertex_attrib(&self, index: GLuint, pname: GLenum, read: fn(f32) -> f64) -> Result<Answer> {
        let slot = generic_attribute(index)?;
        match generic_query(self.known("pname", pname)?).filter(|&property| property != Pointer) {
            Some(property) => Ok(self.arrays.bound.property(slot, property)),
            None if pname == GL_CURRENT_VERTEX_ATTRIB => {
                require(index != 0 || self.api() != Api::Compatibility, "attribute 0 has no current value")?;
                Ok(self.draw.values.current[slot.index()].map(read).into())
            }
            None => Err(Error::bad_enum("pname", pname)),
        }
    }
}
