//! The commands that describe and enable vertex arrays.

use super::array_object::{ElementFormat, INDEX_ARRAY, VERTEX_ARRAY};
use super::bindings::check_stride;
use super::{generic_attribute, tex_coord_attribute};
use crate::gl::prelude::*;
use crate::gl::{Feature, Version};
use crate::pipeline::ComponentType::{self, *};
use crate::pipeline::{Attribute, AttributeFormat, Conversion};

named!(ComponentType {
    GL_BYTE => I8,
    GL_UNSIGNED_BYTE => U8,
    GL_SHORT => I16,
    GL_UNSIGNED_SHORT => U16,
    GL_INT => I32,
    GL_UNSIGNED_INT => U32,
    GL_HALF_FLOAT => F16,
    GL_HALF_FLOAT_OES => F16,
    GL_FLOAT => F32,
    GL_DOUBLE => F64,
    GL_FIXED => Fixed,
    GL_INT_2_10_10_10_REV => PackedSigned,
    GL_UNSIGNED_INT_2_10_10_10_REV => PackedUnsigned,
    GL_UNSIGNED_INT_10F_11F_11F_REV => PackedFloats,
});

/// An array, as commands name it.
#[derive(Clone, Copy)]
pub enum ArrayName {
    /// Such as GL_NORMAL_ARRAY.
    Conventional(GLenum),
    /// Those of a unit, such as GL_TEXTURE1.
    TexCoords(GLenum),
    Generic(GLuint),
}

/// The arguments of a `gl*Pointer` command.
#[derive(Clone, Copy)]
pub struct ArraySource {
    pub size: GLint,
    pub kind: GLenum,
    pub stride: GLsizei,
    pub address: usize,
    /// Only generic attributes have the choice.
    pub conversion: Conversion,
    keeps_doubles: bool,
}

impl ArraySource {
    pub fn new(size: GLint, kind: GLenum, stride: GLsizei, address: usize) -> ArraySource {
        ArraySource { size, kind, stride, address, conversion: Conversion::Float, keeps_doubles: false }
    }

    pub fn normalized(self, normalized: bool) -> ArraySource {
        if normalized { ArraySource { conversion: Conversion::Normalized, ..self } } else { self }
    }

    pub fn doubles(self) -> ArraySource {
        ArraySource { keeps_doubles: true, ..self.integers() }
    }

    pub fn integers(self) -> ArraySource {
        ArraySource { conversion: Conversion::Integer, ..self }
    }
}

#[derive(Clone, Copy, Default)]
pub struct PrimitiveRestart {
    pub enabled: bool,
    pub index: GLuint,
}

/// What one array can hold.
struct Rules {
    sizes: std::ops::RangeInclusive<GLint>,
    types: &'static [ComponentType],
    is_normalized: bool,
}

impl Rules {
    fn of(slot: Attribute, source: &ArraySource, api: Api) -> Rules {
        const COLORS: &[ComponentType] = &[I8, U8, I16, U16, I32, U32, F16, F32, F64, PackedSigned, PackedUnsigned];
        const COORDINATES: &[ComponentType] = &[I16, I32, F16, F32, F64, PackedSigned, PackedUnsigned];
        let is_normalized = matches!(slot, Attribute::NORMAL | Attribute::COLOR | Attribute::SECONDARY_COLOR);
        let (sizes, types): (_, &[_]) = match (api, slot) {
            (Api::Es1, Attribute::COLOR) => (4..=4, &[U8, Fixed, F32]),
            (Api::Es1, Attribute::POINT_SIZE) => (1..=1, &[Fixed, F32]),
            (Api::Es1, _) => (2..=4, &[I8, I16, Fixed, F32]),
            (_, VERTEX_ARRAY) => (2..=4, COORDINATES),
            (_, Attribute::NORMAL) => (3..=3, &[I8, I16, I32, F16, F32, F64, PackedSigned, PackedUnsigned]),
            (_, Attribute::COLOR) => (3..=4, COLORS),
            (_, Attribute::SECONDARY_COLOR) => (3..=3, COLORS),
            (_, INDEX_ARRAY) => (1..=1, &[U8, I16, I32, F32, F64]),
            (_, Attribute::FOG_COORD) => (1..=1, &[F16, F32, F64]),
            (_, Attribute::EDGE_FLAG) => (1..=1, &[U8]),
            _ if slot >= Attribute::tex_coord(0) => (1..=4, COORDINATES),
            _ if source.keeps_doubles => (1..=4, &[F64]),
            _ if source.conversion == Conversion::Integer => (1..=4, &[I8, U8, I16, U16, I32, U32]),
            (Api::Es2, _) if api.version().0 < 3 => (1..=4, &[I8, U8, I16, U16, Fixed, F32]),
            // The last type, packed floats, came with OpenGL 4.4.
            _ if api.is_es() || api.version() < Version(4, 4) => {
                (1..=4, &ComponentType::VARIANTS[..ComponentType::VARIANTS.len() - 1])
            }
            _ => (1..=4, ComponentType::VARIANTS),
        };
        Rules { sizes, types, is_normalized }
    }
}

impl Context {
    pub fn array_slot(&self, name: ArrayName) -> Result<Attribute> {
        Ok(match name {
            ArrayName::Generic(index) => generic_attribute(index)?,
            ArrayName::TexCoords(unit) => tex_coord_attribute(unit)?,
            ArrayName::Conventional(GL_VERTEX_ARRAY) => VERTEX_ARRAY,
            ArrayName::Conventional(GL_NORMAL_ARRAY) => Attribute::NORMAL,
            ArrayName::Conventional(GL_COLOR_ARRAY) => Attribute::COLOR,
            ArrayName::Conventional(GL_SECONDARY_COLOR_ARRAY) => Attribute::SECONDARY_COLOR,
            ArrayName::Conventional(GL_INDEX_ARRAY) => INDEX_ARRAY,
            ArrayName::Conventional(GL_FOG_COORD_ARRAY) => Attribute::FOG_COORD,
            ArrayName::Conventional(GL_TEXTURE_COORD_ARRAY) => Attribute::tex_coord(self.client_unit()),
            ArrayName::Conventional(GL_EDGE_FLAG_ARRAY) => Attribute::EDGE_FLAG,
            ArrayName::Conventional(GL_POINT_SIZE_ARRAY_OES) if self.api() == Api::Es1 => Attribute::POINT_SIZE,
            ArrayName::Conventional(array) => return Err(Error::bad_enum("array", array)),
        })
    }

    pub fn set_client_state(&mut self, array: GLenum, on: bool) -> Result {
        match self.known("array", array)? {
            GL_PRIMITIVE_RESTART_NV => self.client.restart.enabled = on,
            _ => self.arrays.bound.enabled.set(self.array_slot(ArrayName::Conventional(array))?, on),
        }
        if array == GL_POINT_SIZE_ARRAY_OES {
            self.dirty |= Dirty::VERTEX;
        }
        Ok(())
    }

    pub(in crate::gl) fn is_client_state_enabled(&self, array: GLenum) -> Option<bool> {
        if array == GL_PRIMITIVE_RESTART_NV {
            return Some(self.client.restart.enabled);
        }
        Some(self.arrays.bound.enabled.contains(self.array_slot(ArrayName::Conventional(array)).ok()?))
    }

    /// A texture unit stands for its coordinate array.
    pub fn set_named_client_state(&mut self, object: GLuint, array: GLenum, on: bool) -> Result {
        let slot = tex_coord_attribute(array).or_else(|_| self.array_slot(ArrayName::Conventional(array)))?;
        self.named_array_object(object)?.enable(slot, on)
    }

    pub fn client_active_texture(&mut self, texture: GLenum) -> Result {
        tex_coord_attribute(texture)?;
        self.client.active_texture = (texture - GL_TEXTURE0) as usize;
        Ok(())
    }

    pub fn primitive_restart_index(&mut self, index: GLuint) -> Result {
        self.client.restart.index = index;
        Ok(())
    }

    pub(super) fn describe_array(&self, slot: Attribute, source: ArraySource) -> Result<ElementFormat> {
        let (rules, ArraySource { size, kind, .. }) = (Rules::of(slot, &source, self.api()), source);
        let scalar =
            ComponentType::parse("type", self.known("type", kind)?).ok().filter(|scalar| rules.types.contains(scalar));
        let scalar = scalar.ok_or(Error::bad_enum("type", kind))?;
        let is_normalized = rules.is_normalized || source.conversion == Conversion::Normalized;
        let may_be_bgra = matches!(slot, Attribute::COLOR | Attribute::SECONDARY_COLOR)
            || slot < Attribute::NORMAL && source.conversion != Conversion::Integer;
        let bgra = size == GL_BGRA as GLint && may_be_bgra && self.supports(Feature::ARB_vertex_array_bgra);
        // A packed word has a fourth component even where the array has no use for it.
        let is_whole_word =
            scalar.is_packed() && (size == if scalar == PackedFloats { 3 } else { 4 } || slot == Attribute::NORMAL);
        check(
            bgra || is_whole_word || rules.sizes.contains(&size),
            "size",
            size,
            "be a size that this array can have",
        )?;
        require(
            !bgra || is_normalized && matches!(scalar, U8 | PackedSigned | PackedUnsigned),
            "GL_BGRA goes only with normalized bytes or packed words",
        )?;
        require(!scalar.is_packed() || bgra || is_whole_word, "the size is not that of the packed type")?;
        let conversion = if is_normalized { self.normalization() } else { source.conversion };
        let stored = AttributeFormat { scalar, size: if bgra { 4 } else { size as u8 }, conversion, bgra, divisor: 0 };
        // Programs that use the conventional arrays are older than the limit.
        if slot < Attribute::NORMAL {
            check_stride(source.stride)?;
        }
        unsigned("stride", source.stride).map(|_| ElementFormat { stored, kind, relative_offset: 0 })
    }

    /// Every `gl*Pointer` command.
    pub fn array_pointer(&mut self, name: ArrayName, source: ArraySource) -> Result {
        let slot = self.array_slot(name)?;
        let (format, buffer) = (self.describe_array(slot, source)?, self.client.array_buffer.clone());
        self.array_object()?.point(slot, format, source, buffer)
    }

    /// The same for a named object and buffer.
    pub fn named_array_pointer(
        &mut self,
        [object, buffer]: [GLuint; 2],
        name: ArrayName,
        source: ArraySource,
    ) -> Result {
        self.named_array_object(object)?;
        unsigned("offset", source.address as isize)?;
        let slot = self.array_slot(name)?;
        let (format, buffer) = (self.describe_array(slot, source)?, self.buffer_to_bind(buffer)?);
        self.named_array_object(object)?.point(slot, format, source, buffer)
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
                self.array_pointer(ArrayName::Conventional(array), ArraySource::new(size, kind, stride, address))?;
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
}
