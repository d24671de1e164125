//! Vertex array objects.

use std::sync::Arc;

use super::Attributes;
use crate::gl::NameTable;
use crate::gl::buffer::{BufferRef, name_of};
use crate::gl::prelude::*;
use crate::pipeline::{Attribute, AttributeFormat, ComponentType, Conversion, TEXTURE_UNITS};

/// Arrays are numbered as the attributes that they feed. Two more follow the texture coordinates: the array of
/// glVertexPointer, which gives way to that of generic attribute 0, and colour indices, which feed nothing.
pub const VERTEX_ARRAY: Attribute = Attribute::tex_coord(TEXTURE_UNITS);
pub const INDEX_ARRAY: Attribute = Attribute(VERTEX_ARRAY.0 + 1);

#[derive(Clone)]
pub struct Array {
    pub format: AttributeFormat,
    /// These two as given: a type may have two names, and the stride is zero if the elements are tightly packed.
    pub kind: GLenum,
    pub stride: u32,
    /// An offset, if there is a buffer.
    pub address: usize,
    pub buffer: Option<BufferRef>,
}

/// What a program can ask about an array.
#[derive(Clone, Copy, PartialEq)]
pub enum Property {
    Enabled,
    Size,
    Type,
    Stride,
    Pointer,
    Buffer,
    Normalized,
    Integer,
    Divisor,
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
            let (format, kind) = match Attribute(index as u8) {
                Attribute::NORMAL | Attribute::SECONDARY_COLOR => (AttributeFormat::floats(3), GL_FLOAT),
                Attribute::FOG_COORD | INDEX_ARRAY => (AttributeFormat::floats(1), GL_FLOAT),
                Attribute::EDGE_FLAG => {
                    (AttributeFormat { scalar: ComponentType::U8, ..AttributeFormat::floats(1) }, GL_UNSIGNED_BYTE)
                }
                _ => (AttributeFormat::floats(4), GL_FLOAT),
            };
            Array { format, kind, stride: 0, address: 0, buffer: None }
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

    /// The divisor stays.
    pub fn point(&mut self, slot: Attribute, mut array: Array) -> Result {
        require(
            array.buffer.is_some() || array.address == 0 || self.name == 0,
            "a vertex array object cannot use client memory",
        )?;
        array.format.divisor = self.arrays[slot.index()].format.divisor;
        self.arrays[slot.index()] = array;
        Ok(())
    }

    pub fn enable(&mut self, slot: Attribute, on: bool) -> Result {
        self.enabled.set(slot, on);
        Ok(())
    }

    pub fn set_divisor(&mut self, slot: Attribute, divisor: GLuint) -> Result {
        self.arrays[slot.index()].format.divisor = divisor;
        Ok(())
    }

    pub fn property(&self, slot: Attribute, property: Property) -> Answer {
        let Array { format, kind, stride, address, buffer } = &self.arrays[slot.index()];
        match property {
            Property::Enabled => self.enabled.contains(slot).into(),
            Property::Size if format.bgra => GL_BGRA.into(),
            Property::Size => format.size.into(),
            Property::Type => (*kind).into(),
            Property::Stride => (*stride).into(),
            Property::Pointer => (*address as u32).into(),
            Property::Buffer => name_of(buffer).into(),
            Property::Normalized => matches!(format.conversion, Conversion::Normalized | Conversion::Symmetric).into(),
            Property::Integer => (format.conversion == Conversion::Integer).into(),
            Property::Divisor => format.divisor.into(),
        }
    }

    /// The enabled arrays that feed an attribute, with the position last.
    pub fn active(&self) -> impl Iterator<Item = (Attribute, &Array)> {
        let mut attributes = self.enabled;
        let position = if attributes.contains(Attribute::POSITION) { Attribute::POSITION } else { VERTEX_ARRAY };
        attributes.set(Attribute::POSITION, attributes.contains(position));
        attributes.set(VERTEX_ARRAY, false);
        attributes.set(INDEX_ARRAY, false);
        attributes.iter().map(move |attribute| {
            (attribute, &self.arrays[if attribute == Attribute::POSITION { position } else { attribute }.index()])
        })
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

const NOT_GENERATED: &str = "the name does not come from glGenVertexArrays";

impl Context {
    /// The bound object. The core profile has none by default.
    pub fn array_object(&mut self) -> Result<&mut ArrayObject> {
        require(self.arrays.bound.name != 0 || !self.api().is_core(), "no vertex array object is bound")?;
        Ok(&mut self.arrays.bound)
    }

    /// For direct state access, which makes the object on first use.
    pub fn named_array_object(&mut self, name: GLuint) -> Result<&mut ArrayObject> {
        let VertexArrays { bound, objects, .. } = &mut self.arrays;
        require(name != 0 && objects.is_used(name), NOT_GENERATED)?;
        if name == bound.name {
            return Ok(bound);
        }
        Ok(objects
            .slot(name)?
            .get_or_insert(None)
            .get_or_insert_with(|| Box::new(ArrayObject { name, ..Default::default() })))
    }

    pub fn gen_vertex_arrays(&mut self, names: &mut [GLuint]) -> Result {
        self.arrays.objects.generate(names)
    }

    pub fn is_vertex_array(&self, name: GLuint) -> Result<bool> {
        Ok(name != 0 && self.arrays.objects.get(name).is_some())
    }

    pub fn bind_vertex_array(&mut self, name: GLuint) -> Result {
        let VertexArrays { bound, objects, .. } = &mut self.arrays;
        require(name == 0 || objects.is_used(name), NOT_GENERATED)?;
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
