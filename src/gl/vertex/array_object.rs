//! Vertex array objects.

use std::sync::Arc;

use super::Attributes;
use super::bindings::binding_index;
use crate::gl::buffer::{BufferRef, name_of};
use crate::gl::prelude::*;
use crate::gl::{ArraySource, NameTable, generic_attribute};
use crate::pipeline::{Attribute, AttributeFormat, ComponentType, Conversion, TEXTURE_UNITS};

/// Arrays are numbered as the attributes that they feed. Two more follow the texture coordinates: the array of
/// glVertexPointer, which gives way to that of generic attribute 0, and colour indices, which feed nothing.
pub const VERTEX_ARRAY: Attribute = Attribute::tex_coord(TEXTURE_UNITS);
pub const INDEX_ARRAY: Attribute = Attribute(VERTEX_ARRAY.0 + 1);

/// How the elements of an array are laid out.
#[derive(Clone, Copy)]
pub struct ElementFormat {
    /// Its divisor is zero, since the binding has the real one. The doubles of glVertexAttribLPointer are marked by
    /// `Conversion::Integer`, as they too keep their bits.
    pub stored: AttributeFormat,
    /// As it was given, since a type may have two names.
    pub kind: GLenum,
    pub relative_offset: u32,
}

impl ElementFormat {
    fn keeps_doubles(&self) -> bool {
        self.stored.scalar == ComponentType::F64 && self.stored.conversion == Conversion::Integer
    }
}

#[derive(Clone, Copy)]
pub struct Array {
    format: ElementFormat,
    binding: u8,
    /// These two are what the last `gl*Pointer` command gave, and are only ever queried.
    stride: u32,
    pub pointer: usize,
}

/// Where the elements of any number of arrays come from.
#[derive(Clone)]
pub struct VertexBinding {
    pub buffer: Option<BufferRef>,
    pub offset: usize,
    /// The offset is an address in the program's memory.
    is_address: bool,
    pub stride: u32,
    pub divisor: u32,
}

/// An enabled array, as a draw reads it.
pub struct ActiveArray<'a> {
    pub format: AttributeFormat,
    /// An offset, if there is a buffer.
    pub address: usize,
    pub buffer: &'a Option<BufferRef>,
    pub step: u32,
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
    Long,
    Divisor,
    Binding,
    RelativeOffset,
}

const SLOTS: usize = INDEX_ARRAY.index() + 1;

#[derive(Clone)]
pub struct ArrayObject {
    pub name: GLuint,
    pub arrays: [Array; SLOTS],
    /// Each conventional array has the one with its own number.
    pub bindings: [VertexBinding; SLOTS],
    pub enabled: Attributes,
    /// The arrays of three or four doubles that stay doubles, which feed two attributes.
    wide: Attributes,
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
            Array {
                format: ElementFormat { stored: format, kind, relative_offset: 0 },
                binding: index as u8,
                stride: 0,
                pointer: 0,
            }
        };
        let arrays: [Array; SLOTS] = std::array::from_fn(initial);
        let binding = |array: Array| VertexBinding {
            buffer: None,
            offset: 0,
            is_address: false,
            stride: array.format.stored.bytes() as u32,
            divisor: 0,
        };
        let none = Attributes::default();
        Self { name: 0, arrays, bindings: arrays.map(binding), enabled: none, wide: none, elements: None }
    }
}

impl ArrayObject {
    pub fn reset(&mut self) {
        *self = Self { name: self.name, ..Self::default() };
    }

    pub fn detach(&mut self, buffer: &BufferRef) {
        self.elements.take_if(|bound| Arc::ptr_eq(bound, buffer));
        for binding in &mut self.bindings {
            binding.buffer.take_if(|bound| Arc::ptr_eq(bound, buffer));
        }
    }

    /// What every `gl*Pointer` command does. The divisor stays.
    pub fn point(
        &mut self,
        slot: Attribute,
        format: ElementFormat,
        source: ArraySource,
        buffer: Option<BufferRef>,
    ) -> Result {
        let (stride, pointer) = (source.stride as u32, source.address);
        require(buffer.is_some() || pointer == 0 || self.name == 0, "a vertex array object cannot use client memory")?;
        self.arrays[slot.index()] = Array { format, binding: slot.0, stride, pointer };
        self.set_format(slot, format);
        let binding = &mut self.bindings[slot.index()];
        binding.stride = if stride == 0 { format.stored.bytes() as u32 } else { stride };
        (binding.is_address, binding.offset, binding.buffer) = (buffer.is_none(), pointer, buffer);
        Ok(())
    }

    pub(super) fn set_format(&mut self, slot: Attribute, format: ElementFormat) {
        self.arrays[slot.index()].format = format;
        self.wide.set(slot, format.keeps_doubles() && format.stored.size > 2);
    }

    pub(super) fn set_buffer(&mut self, binding: usize, buffer: Option<BufferRef>, offset: usize, stride: u32) {
        let binding = &mut self.bindings[binding];
        *binding = VertexBinding { buffer, offset, is_address: false, stride, divisor: binding.divisor };
    }

    pub fn set_binding(&mut self, index: GLuint, binding: GLuint) -> Result {
        self.arrays[generic_attribute(index)?.index()].binding = binding_index(binding)? as u8;
        Ok(())
    }

    pub fn set_binding_divisor(&mut self, binding: GLuint, divisor: GLuint) -> Result {
        self.bindings[binding_index(binding)?].divisor = divisor;
        Ok(())
    }

    pub fn enable(&mut self, slot: Attribute, on: bool) -> Result {
        self.enabled.set(slot, on);
        Ok(())
    }

    pub fn set_divisor(&mut self, slot: Attribute, divisor: GLuint) -> Result {
        (self.arrays[slot.index()].binding, self.bindings[slot.index()].divisor) = (slot.0, divisor);
        Ok(())
    }

    pub fn property(&self, slot: Attribute, property: Property) -> Answer {
        let Array { format, binding, stride, pointer } = self.arrays[slot.index()];
        let (stored, source) = (format.stored, &self.bindings[usize::from(binding)]);
        match property {
            Property::Enabled => self.enabled.contains(slot).into(),
            Property::Size if stored.bgra => GL_BGRA.into(),
            Property::Size => stored.size.into(),
            Property::Type => format.kind.into(),
            Property::Stride => stride.into(),
            Property::Pointer => (pointer as u32).into(),
            Property::Buffer => name_of(&source.buffer).into(),
            Property::Normalized => matches!(stored.conversion, Conversion::Normalized | Conversion::Symmetric).into(),
            Property::Integer => (stored.conversion == Conversion::Integer && !format.keeps_doubles()).into(),
            Property::Long => format.keeps_doubles().into(),
            Property::Divisor => source.divisor.into(),
            Property::Binding => binding.into(),
            Property::RelativeOffset => format.relative_offset.into(),
        }
    }

    /// Doubles that stay doubles are read as words, two doubles to a `half`.
    #[inline]
    fn source(&self, slot: Attribute, half: u8) -> ActiveArray<'_> {
        let Array { format, binding, .. } = &self.arrays[slot.index()];
        let VertexBinding { buffer, offset, is_address, stride, divisor } = &self.bindings[usize::from(*binding)];
        let mut stored = AttributeFormat { divisor: *divisor, ..format.stored };
        if format.keeps_doubles() {
            (stored.scalar, stored.size) = (ComponentType::U32, (2 * stored.size - 4 * half).min(4));
        }
        // An offset that has no buffer must not be taken for an address.
        let start = offset.wrapping_add(format.relative_offset as usize + 16 * usize::from(half));
        ActiveArray {
            format: stored,
            address: if buffer.is_some() || *is_address { start } else { 0 },
            buffer,
            step: *stride,
        }
    }

    /// The enabled arrays that feed an attribute, with the position last.
    pub fn active(&self) -> impl Iterator<Item = (Attribute, ActiveArray<'_>)> {
        const UPPER: Attribute = Attribute::upper_half(0);
        let mut attributes = Attributes(self.enabled.0 | (self.enabled.0 & self.wide.0) << UPPER.0);
        let position = if attributes.contains(Attribute::POSITION) { Attribute::POSITION } else { VERTEX_ARRAY };
        attributes.set(Attribute::POSITION, attributes.contains(position));
        attributes.set(VERTEX_ARRAY, false);
        attributes.set(INDEX_ARRAY, false);
        attributes.iter().map(move |attribute| {
            let (slot, half) = match attribute {
                Attribute::POSITION => (position, 0),
                _ if attribute >= UPPER => (Attribute(attribute.0 - UPPER.0), 1),
                _ => (attribute, 0),
            };
            (attribute, self.source(slot, half))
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

    /// Like `array_object`, for the commands that OpenGL ES keeps from its default object too.
    pub fn separable_array_object(&mut self) -> Result<&mut ArrayObject> {
        require(self.arrays.bound.name != 0 || self.api() == Api::Compatibility, "no vertex array object is bound")?;
        Ok(&mut self.arrays.bound)
    }

    /// For OpenGL 4.5's direct state access. Zero is the compatibility profile's default object.
    pub fn existing_array_object(&mut self, name: GLuint) -> Result<&mut ArrayObject> {
        let is_bound = name == self.arrays.bound.name;
        let has_default = self.api() == Api::Compatibility;
        let VertexArrays { bound, objects, .. } = &mut self.arrays;
        let object = if is_bound { Some(bound) } else { objects.get_mut(name).and_then(Option::as_mut) };
        let object = object.filter(|_| name != 0 || has_default);
        Ok(object.ok_or(Error::operation("the name is not that of a vertex array object"))?)
    }

    pub fn create_vertex_arrays(&mut self, names: &mut [GLuint]) -> Result {
        self.gen_vertex_arrays(names)?;
        names.iter().try_for_each(|&name| self.named_array_object(name).map(drop))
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
