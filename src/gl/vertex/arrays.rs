//! The state of vertex arrays, and vertex array objects.

use std::sync::Arc;

use super::{Attributes, generic_attribute, tex_coord_attribute};
use crate::gl::buffer::{BufferRef, name_of};
use crate::gl::prelude::*;
use crate::gl::{Api, NameTable};
use crate::pipeline::{Attribute, AttributeFormat, Scalar, TEXTURE_UNITS};

named!(Scalar {
    GL_BYTE => I8,
    GL_UNSIGNED_BYTE => U8,
    GL_SHORT => I16,
    GL_UNSIGNED_SHORT => U16,
    GL_INT => I32,
    GL_UNSIGNED_INT => U32,
    GL_FLOAT => F32,
    GL_DOUBLE => F64,
    GL_FIXED => Fixed,
});

/// Arrays are numbered as the attributes that they feed. Two more follow the texture coordinates: the array of
/// glVertexPointer, which gives way to that of generic attribute 0, and colour indices, which feed nothing.
pub const VERTEX_ARRAY: Attribute = Attribute::tex_coord(TEXTURE_UNITS);
pub const INDEX_ARRAY: Attribute = Attribute(VERTEX_ARRAY.0 + 1);

const COLOR_TYPES: &[GLenum] =
    &[GL_BYTE, GL_UNSIGNED_BYTE, GL_SHORT, GL_UNSIGNED_SHORT, GL_INT, GL_UNSIGNED_INT, GL_FLOAT, GL_DOUBLE];
const COORDINATE_TYPES: &[GLenum] = &[GL_SHORT, GL_INT, GL_FLOAT, GL_DOUBLE];

/// The queries of a conventional array: its switch, size, type, stride, pointer and buffer. Zero where there is none.
#[rustfmt::skip]
const QUERIES: [[GLenum; 6]; 9] = [
    [GL_VERTEX_ARRAY, GL_VERTEX_ARRAY_SIZE, GL_VERTEX_ARRAY_TYPE, GL_VERTEX_ARRAY_STRIDE,
        GL_VERTEX_ARRAY_POINTER, GL_VERTEX_ARRAY_BUFFER_BINDING],
    [GL_NORMAL_ARRAY, 0, GL_NORMAL_ARRAY_TYPE, GL_NORMAL_ARRAY_STRIDE,
        GL_NORMAL_ARRAY_POINTER, GL_NORMAL_ARRAY_BUFFER_BINDING],
    [GL_COLOR_ARRAY, GL_COLOR_ARRAY_SIZE, GL_COLOR_ARRAY_TYPE, GL_COLOR_ARRAY_STRIDE,
        GL_COLOR_ARRAY_POINTER, GL_COLOR_ARRAY_BUFFER_BINDING],
    [GL_SECONDARY_COLOR_ARRAY, GL_SECONDARY_COLOR_ARRAY_SIZE, GL_SECONDARY_COLOR_ARRAY_TYPE,
        GL_SECONDARY_COLOR_ARRAY_STRIDE, GL_SECONDARY_COLOR_ARRAY_POINTER, GL_SECONDARY_COLOR_ARRAY_BUFFER_BINDING],
    [GL_INDEX_ARRAY, 0, GL_INDEX_ARRAY_TYPE, GL_INDEX_ARRAY_STRIDE,
        GL_INDEX_ARRAY_POINTER, GL_INDEX_ARRAY_BUFFER_BINDING],
    [GL_FOG_COORD_ARRAY, 0, GL_FOG_COORD_ARRAY_TYPE, GL_FOG_COORD_ARRAY_STRIDE,
        GL_FOG_COORD_ARRAY_POINTER, GL_FOG_COORD_ARRAY_BUFFER_BINDING],
    [GL_TEXTURE_COORD_ARRAY, GL_TEXTURE_COORD_ARRAY_SIZE, GL_TEXTURE_COORD_ARRAY_TYPE, GL_TEXTURE_COORD_ARRAY_STRIDE,
        GL_TEXTURE_COORD_ARRAY_POINTER, GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING],
    [GL_EDGE_FLAG_ARRAY, 0, 0, GL_EDGE_FLAG_ARRAY_STRIDE, GL_EDGE_FLAG_ARRAY_POINTER, GL_EDGE_FLAG_ARRAY_BUFFER_BINDING],
    [GL_POINT_SIZE_ARRAY_OES, 0, GL_POINT_SIZE_ARRAY_TYPE_OES, GL_POINT_SIZE_ARRAY_STRIDE_OES,
        GL_POINT_SIZE_ARRAY_POINTER_OES, GL_POINT_SIZE_ARRAY_BUFFER_BINDING_OES],
];
const POINTER_COLUMN: usize = 4;

/// The arguments of a `gl*Pointer` command.
#[derive(Clone, Copy)]
pub struct ArraySource {
    pub size: GLint,
    pub kind: GLenum,
    pub stride: GLsizei,
    pub address: usize,
}

#[derive(Clone)]
pub struct Array {
    pub format: AttributeFormat,
    /// As given, so zero if the elements are tightly packed.
    stride: u32,
    /// An offset, if there is a buffer.
    pub address: usize,
    pub buffer: Option<BufferRef>,
}

impl Array {
    pub fn step(&self) -> u32 {
        if self.stride == 0 { self.format.bytes() as u32 } else { self.stride }
    }
}

#[derive(Clone)]
pub struct ArrayObject {
    pub name: GLuint,
    pub arrays: [Array; INDEX_ARRAY.index() + 1],
    pub enabled: Attributes,
    pub elements: Option<BufferRef>,
}

impl Default for ArrayObject {
    fn default() -> Self {
        let initial = |index| {
            let format = match Attribute(index as u8) {
                Attribute::NORMAL | Attribute::SECONDARY_COLOR => AttributeFormat::floats(3),
                Attribute::FOG_COORD | INDEX_ARRAY => AttributeFormat::floats(1),
                Attribute::EDGE_FLAG => AttributeFormat { scalar: Scalar::U8, size: 1, normalized: false },
                _ => AttributeFormat::floats(4),
            };
            Array { format, stride: 0, address: 0, buffer: None }
        };
        Self { name: 0, arrays: std::array::from_fn(initial), enabled: Attributes::default(), elements: None }
    }
}

impl ArrayObject {
    pub fn reset(&mut self) {
        *self = Self { name: self.name, ..Self::default() };
    }

    pub fn detach(&mut self, buffer: &BufferRef) {
        self.elements.take_if(|bound| Arc::ptr_eq(bound, buffer));
        for array in &mut self.arrays {
            if array.buffer.take_if(|bound| Arc::ptr_eq(bound, buffer)).is_some() {
                // The offset must not be taken for an address.
                array.address = 0;
            }
        }
    }
}

#[derive(Default)]
pub struct VertexArrays {
    /// Moved out of `objects` while it is bound.
    pub bound: Box<ArrayObject>,
    pub objects: NameTable<Option<Box<ArrayObject>>>,
    /// The first element and count of glLockArraysEXT, which is only a hint.
    pub locked: [GLint; 2],
}

impl Context {
    fn conventional_array(&self, array: GLenum) -> Option<Attribute> {
        Some(match array {
            GL_VERTEX_ARRAY => VERTEX_ARRAY,
            GL_NORMAL_ARRAY => Attribute::NORMAL,
            GL_COLOR_ARRAY => Attribute::COLOR,
            GL_SECONDARY_COLOR_ARRAY => Attribute::SECONDARY_COLOR,
            GL_INDEX_ARRAY => INDEX_ARRAY,
            GL_FOG_COORD_ARRAY => Attribute::FOG_COORD,
            GL_TEXTURE_COORD_ARRAY => Attribute::tex_coord(self.client.active_texture),
            GL_EDGE_FLAG_ARRAY => Attribute::EDGE_FLAG,
            GL_POINT_SIZE_ARRAY_OES if self.api() == Api::Es1 => Attribute::POINT_SIZE,
            _ => return None,
        })
    }

    pub fn set_client_state(&mut self, array: GLenum, on: bool) -> Result {
        let slot = self.conventional_array(array).ok_or(Error::bad_enum("array", array))?;
        self.arrays.bound.enabled.set(slot, on);
        if array == GL_POINT_SIZE_ARRAY_OES {
            self.dirty |= Dirty::VERTEX;
        }
        Ok(())
    }

    pub(in crate::gl) fn is_client_state_enabled(&self, array: GLenum) -> Option<bool> {
        Some(self.arrays.bound.enabled.contains(self.conventional_array(array)?))
    }

    pub fn set_vertex_attrib_array(&mut self, index: GLuint, on: bool) -> Result {
        self.arrays.bound.enabled.set(generic_attribute(index)?, on);
        Ok(())
    }

    pub fn client_active_texture(&mut self, texture: GLenum) -> Result {
        tex_coord_attribute(texture)?;
        self.client.active_texture = (texture - GL_TEXTURE0) as usize;
        Ok(())
    }

    /// Every conventional `gl*Pointer` command.
    pub fn array_pointer(&mut self, array: GLenum, source: ArraySource) -> Result {
        let (least, types, normalized): (_, &[_], _) = match array {
            GL_VERTEX_ARRAY => (2, COORDINATE_TYPES, false),
            GL_TEXTURE_COORD_ARRAY => (1, COORDINATE_TYPES, false),
            GL_NORMAL_ARRAY => (3, &[GL_BYTE, GL_SHORT, GL_INT, GL_FLOAT, GL_DOUBLE], true),
            GL_COLOR_ARRAY | GL_SECONDARY_COLOR_ARRAY => (3, COLOR_TYPES, true),
            GL_INDEX_ARRAY => (1, &[GL_UNSIGNED_BYTE, GL_SHORT, GL_INT, GL_FLOAT, GL_DOUBLE], false),
            GL_FOG_COORD_ARRAY => (1, &[GL_FLOAT, GL_DOUBLE], false),
            _ => (1, &[GL_UNSIGNED_BYTE], false),
        };
        let (least, types) = if self.api() == Api::Es1 { Self::es1_array_rules(array) } else { (least, types) };
        let most = if array == GL_SECONDARY_COLOR_ARRAY { 3 } else { 4 };
        check((least..=most).contains(&source.size), "size", source.size, "be a size that this array can have")?;
        one_of("type", source.kind, types)?;
        self.set_array(self.conventional_array(array).ok_or(Error::bad_enum("array", array))?, source, normalized)
    }

    pub fn vertex_attrib_pointer(&mut self, index: GLuint, normalized: bool, source: ArraySource) -> Result {
        let slot = generic_attribute(index)?;
        check((1..=4).contains(&source.size), "size", source.size, "be 1, 2, 3 or 4")?;
        self.es_allows(
            "type",
            source.kind,
            &[GL_BYTE, GL_UNSIGNED_BYTE, GL_SHORT, GL_UNSIGNED_SHORT, GL_FIXED, GL_FLOAT],
        )?;
        self.set_array(slot, source, normalized)
    }

    fn set_array(&mut self, slot: Attribute, source: ArraySource, normalized: bool) -> Result {
        let format =
            AttributeFormat { scalar: Scalar::parse("type", source.kind)?, size: source.size as u8, normalized };
        let stride = unsigned("stride", source.stride)? as u32;
        let buffer = self.client.array_buffer.clone();
        let allowed = buffer.is_some() || source.address == 0 || self.arrays.bound.name == 0;
        require(allowed, "a vertex array object cannot use client memory")?;
        self.arrays.bound.arrays[slot.index()] = Array { format, stride, address: source.address, buffer };
        Ok(())
    }

    pub fn interleaved_arrays(&mut self, format: GLenum, stride: GLsizei, mut address: usize) -> Result {
        const BYTES: GLint = -1;
        unsigned("stride", stride)?;
        // The floats of the texture coordinates, colour, normal and position. A colour of four bytes fills one.
        let sizes = match format {
            GL_V2F => [0, 0, 0, 2],
            GL_V3F => [0, 0, 0, 3],
            GL_C4UB_V2F => [0, BYTES, 0, 2],
            GL_C4UB_V3F => [0, BYTES, 0, 3],
            GL_C3F_V3F => [0, 3, 0, 3],
            GL_N3F_V3F => [0, 0, 3, 3],
            GL_C4F_N3F_V3F => [0, 4, 3, 3],
            GL_T2F_V3F => [2, 0, 0, 3],
            GL_T4F_V4F => [4, 0, 0, 4],
            GL_T2F_C4UB_V3F => [2, BYTES, 0, 3],
            GL_T2F_C3F_V3F => [2, 3, 0, 3],
            GL_T2F_N3F_V3F => [2, 0, 3, 3],
            GL_T2F_C4F_N3F_V3F => [2, 4, 3, 3],
            GL_T4F_C4F_N3F_V4F => [4, 4, 3, 4],
            _ => return Err(Error::bad_enum("format", format)),
        };
        let stride = if stride == 0 { 4 * sizes.map(GLint::abs).iter().sum::<GLint>() } else { stride };
        for (array, floats) in
            [GL_TEXTURE_COORD_ARRAY, GL_COLOR_ARRAY, GL_NORMAL_ARRAY, GL_VERTEX_ARRAY].into_iter().zip(sizes)
        {
            if floats != 0 {
                let (size, kind) = if floats == BYTES { (4, GL_UNSIGNED_BYTE) } else { (floats, GL_FLOAT) };
                self.array_pointer(array, ArraySource { size, kind, stride, address })?;
                address = address.wrapping_add(4 * floats.unsigned_abs() as usize);
            }
            self.set_client_state(array, floats != 0)?;
        }
        let unused = [GL_EDGE_FLAG_ARRAY, GL_INDEX_ARRAY, GL_SECONDARY_COLOR_ARRAY, GL_FOG_COORD_ARRAY];
        unused.into_iter().try_for_each(|array| self.set_client_state(array, false))
    }

    pub fn lock_arrays(&mut self, first: GLint, count: GLsizei) -> Result {
        unsigned("first", first)?;
        check(count > 0, "count", count, "be positive")?;
        require(self.arrays.locked == [0; 2], "the arrays are locked already")?;
        self.arrays.locked = [first, count];
        Ok(())
    }

    pub fn unlock_arrays(&mut self) -> Result {
        require(std::mem::take(&mut self.arrays.locked) != [0; 2], "the arrays are not locked")
    }

    /// The conventional array that `pname` asks about, and the column of `QUERIES` that it is in.
    fn queried_array(&self, pname: GLenum) -> Option<(&Array, usize)> {
        let column = |row: &[GLenum; 6]| row.iter().position(|&name| name == pname && name != 0);
        let (array, column) = QUERIES.iter().find_map(|row| Some((row[0], column(row)?)))?;
        Some((&self.arrays.bound.arrays[self.conventional_array(array)?.index()], column))
    }

    pub(in crate::gl) fn get_array_state(&self, pname: GLenum) -> Option<Answer> {
        match self.queried_array(pname)? {
            (array, 1) => Some(array.format.size.into()),
            (array, 2) => Some(array.format.scalar.name().into()),
            (array, 3) => Some(array.stride.into()),
            (array, 5) => Some(name_of(&array.buffer).into()),
            _ => None,
        }
    }

    pub(in crate::gl) fn get_array_pointer(&self, pname: GLenum) -> Option<usize> {
        self.queried_array(pname).filter(|&(_, column)| column == POINTER_COLUMN).map(|(array, _)| array.address)
    }

    pub fn get_vertex_attrib(&self, index: GLuint, pname: GLenum) -> Result<Answer> {
        let slot = generic_attribute(index)?;
        let array = &self.arrays.bound.arrays[slot.index()];
        Ok(match pname {
            GL_VERTEX_ATTRIB_ARRAY_ENABLED => self.arrays.bound.enabled.contains(slot).into(),
            GL_VERTEX_ATTRIB_ARRAY_SIZE => array.format.size.into(),
            GL_VERTEX_ATTRIB_ARRAY_STRIDE => array.stride.into(),
            GL_VERTEX_ATTRIB_ARRAY_TYPE => array.format.scalar.name().into(),
            GL_VERTEX_ATTRIB_ARRAY_NORMALIZED => array.format.normalized.into(),
            GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&array.buffer).into(),
            GL_CURRENT_VERTEX_ATTRIB => {
                require(index != 0 || self.is_es(), "attribute 0 has no current value")?;
                self.draw.values.current[slot.index()].into()
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }

    pub fn get_vertex_attrib_pointer(&self, index: GLuint, pname: GLenum) -> Result<usize> {
        let slot = generic_attribute(index)?;
        one_of("pname", pname, &[GL_VERTEX_ATTRIB_ARRAY_POINTER])?;
        Ok(self.arrays.bound.arrays[slot.index()].address)
    }

    pub fn gen_vertex_arrays(&mut self, names: &mut [GLuint]) -> Result {
        self.arrays.objects.generate(names)
    }

    pub fn is_vertex_array(&self, name: GLuint) -> Result<bool> {
        Ok(name != 0 && self.arrays.objects.get(name).is_some())
    }

    pub fn bind_vertex_array(&mut self, name: GLuint) -> Result {
        let VertexArrays { bound, objects, .. } = &mut self.arrays;
        require(name == 0 || objects.is_used(name), "the name does not come from glGenVertexArrays")?;
        if name != bound.name {
            objects.slot(bound.name)?.get_or_insert(None);
            let parked = objects.slot(name)?.replace(None).flatten();
            let old = std::mem::replace(
                bound,
                parked.unwrap_or_else(|| Box::new(ArrayObject { name, ..Default::default() })),
            );
            let old_name = old.name;
            *objects.slot(old_name)? = Some(Some(old));
        }
        Ok(())
    }

    pub fn delete_vertex_arrays(&mut self, names: &[GLuint]) -> Result {
        for &name in names.iter().filter(|&&name| name != 0) {
            if name == self.arrays.bound.name {
                self.bind_vertex_array(0)?;
            }
            self.arrays.objects.remove(name);
        }
        Ok(())
    }
}
