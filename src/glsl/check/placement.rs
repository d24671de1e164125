//! The layout qualifiers that say where a variable is: locations, components, bindings and offsets.

use super::layouts::check_range;
use super::{BlockDeclaration, Checker, Layout, Qualifiers};
use crate::glsl::language::Feature;
use crate::glsl::limits;
use crate::glsl::packing::Packer;
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::tree::*;
use crate::glsl::types::{Base, Type};

/// What an offset in a transform feedback buffer is a multiple of.
fn capture_alignment(ty: &Type) -> usize {
    if ty.has_base(Base::Double) { 8 } else { 4 }
}

/// For `count` consecutive binding points.
fn check_binding(at: Position, binding: Option<usize>, count: usize, points: usize) -> Result<()> {
    if binding.is_some_and(|binding| binding + count > points) {
        fail!(at, "this binding exceeds the limit of {points} binding points");
    }
    Ok(())
}

impl Checker<'_> {
    pub(super) fn check_component(&self, at: Position, variable: &Variable) -> Result<()> {
        let Some(first) = variable.component else { return Ok(()) };
        let Some(shape) = variable.ty.innermost().shape().filter(|shape| !shape.is_matrix()) else {
            fail!(at, "only a scalar or a vector can have a `component`")
        };
        if variable.location.is_none() {
            fail!(at, "`component` needs a `location`");
        }
        if first + shape.components() > 4 || !first.is_multiple_of(shape.base.words()) {
            fail!(at, "`{}` does not fit at component {first}", variable.ty);
        }
        Ok(())
    }

    /// Gives an output its stream, and its place for transform feedback.
    pub(super) fn place_output(&mut self, at: Position, variable: &mut Variable, layout: &Layout) -> Result<()> {
        (variable.xfb_buffer, variable.stream) = self.capture_target(at, layout)?;
        variable.xfb_offset = layout.xfb_offset;
        let alignment = capture_alignment(&variable.ty);
        if [layout.xfb_offset, layout.xfb_stride].into_iter().flatten().any(|bytes| !bytes.is_multiple_of(alignment)) {
            fail!(at, "the `xfb_offset` and `xfb_stride` of `{}` must be multiples of {alignment}", variable.ty);
        }
        if layout.xfb_offset.is_some() && variable.ty.is_unsized() && !variable.per_vertex {
            fail!(at, "an array needs a size to have an `xfb_offset`");
        }
        Ok(())
    }

    /// For a uniform outside blocks.
    pub(super) fn place_uniform(&mut self, at: Position, variable: &mut Variable) -> Result<()> {
        if let Some(location) = variable.location {
            self.require(at, Feature::UniformLocations, "a uniform's `location`")?;
            let limit = if variable.is_subroutine() { limits::SUBROUTINE_LOCATIONS } else { limits::UNIFORM_LOCATIONS };
            check_range(at, "location", Some(location + variable.ty.elements() - 1), 0..=limit - 1)?;
        }
        match *variable.ty.innermost() {
            Type::Sampler(_) => check_binding(at, variable.binding, variable.ty.elements(), limits::COMBINED_SAMPLERS),
            Type::Image(image) => {
                check_binding(at, variable.binding, variable.ty.elements(), limits::IMAGE_UNITS)?;
                self.check_image(at, variable, image.base)
            }
            Type::Counter => self.place_counter(at, variable),
            _ => Ok(()),
        }
    }

    fn check_image(&self, at: Position, variable: &Variable, base: Base) -> Result<()> {
        let is_one_way = variable.memory.intersects(Memory::READ_ONLY | Memory::WRITE_ONLY);
        match variable.format {
            None if self.version().es || !variable.memory.contains(Memory::WRITE_ONLY) => {
                fail!(at, "this image needs a format in its layout")
            }
            Some(format) if format.base() != base => fail!(at, "this format does not suit `{}`", variable.ty),
            Some(format) if self.version().es && !format.is_one_word() && !is_one_way => {
                fail!(at, "an image of this format must be `readonly` or `writeonly`")
            }
            _ => Ok(()),
        }
    }

    fn counter_offset(&mut self, at: Position, binding: Option<usize>, offset: Option<usize>) -> Result<&mut usize> {
        check_binding(at, binding, 1, limits::COUNTER_BINDINGS)?;
        let Some(binding) = binding else { fail!(at, "an atomic counter needs a `binding`") };
        let next = &mut self.defaults.counter_offsets[binding];
        *next = offset.unwrap_or(*next);
        if !next.is_multiple_of(4) {
            fail!(at, "the `offset` of an atomic counter must be a multiple of 4");
        }
        Ok(next)
    }

    fn place_counter(&mut self, at: Position, variable: &mut Variable) -> Result<()> {
        if variable.ty.is_unsized() {
            fail!(at, "an array of atomic counters needs a size");
        }
        let next = self.counter_offset(at, variable.binding, variable.offset)?;
        let (binding, first, end) = (variable.binding.unwrap_or(0), *next, *next + 4 * variable.ty.elements());
        (variable.offset, *next) = (Some(first), end);
        if end > limits::COUNTER_BUFFER_BYTES {
            fail!(at, "atomic counters exceed the limit of {} bytes in a buffer", limits::COUNTER_BUFFER_BYTES);
        }
        let ends = &mut self.defaults.counter_ends;
        if ends.range((binding, 0)..(binding, end)).next_back().is_some_and(|(_, &other)| other > first) {
            fail!(at, "the atomic counter `{}` overlaps another", variable.name);
        }
        ends.insert((binding, first), end);
        Ok(())
    }

    /// A declaration with a type and no name, which for atomic counters says where the next one goes.
    pub fn declare_nothing(&mut self, at: Position, Qualifiers { layout, .. }: Qualifiers, ty: &Type) -> Result<()> {
        if *ty == Type::Counter && !layout.given.is_empty() {
            self.counter_offset(at, layout.binding, layout.offset)?;
        }
        Ok(())
    }

    /// Gives each member its offset.
    pub(super) fn place_in_buffer(
        &self,
        declaration: &BlockDeclaration,
        packing: Packing,
        variables: &mut [Variable],
    ) -> Result<()> {
        let (block, mut packer, last) = (&declaration.qualifiers.layout, Packer::default(), variables.len() - 1);
        let instances = declaration
            .instance
            .iter()
            .flat_map(|instance| &instance.lengths)
            .fold(1usize, |count, length| count.saturating_mul(length.unwrap_or(1)));
        let points = if variables[0].storage == Storage::Buffer {
            limits::STORAGE_BINDINGS
        } else {
            limits::COMBINED_UNIFORM_BLOCKS
        };
        check_binding(declaration.name.at, block.binding, instances.min(points + 1), points)?;
        for (index, (member, variable)) in declaration.members.iter().zip(variables).enumerate() {
            let (at, Layout { offset, align, .. }, rules) =
                (member.name.at, member.qualifiers.layout, variable.rules());
            let align = align.or(block.align);
            if offset.or(align).is_some() {
                self.require(at, Feature::EnhancedLayouts, "a member's `offset`")?;
                if !matches!(packing, Packing::Std140 | Packing::Std430) {
                    fail!(at, "`offset` and `align` need `std140` or `std430`");
                }
            }
            if [align, block.align].into_iter().flatten().any(|align| !align.is_power_of_two()) {
                fail!(at, "`align` must be a power of two");
            }
            if offset.is_some_and(|offset| offset < packer.end || !offset.is_multiple_of(rules.alignment(&variable.ty)))
            {
                fail!(at, "this `offset` is inside an earlier member, or is not aligned for `{}`", variable.ty);
            }
            if variable.ty.is_unsized() && !(variable.storage == Storage::Buffer && index == last) {
                self.require(at, Feature::UnsizedArrays, "an array with no size")?;
            }
            packer.place_at(&variable.ty, rules, offset, align);
            (variable.offset, variable.align, variable.binding) = (offset, align, block.binding);
        }
        Ok(())
    }

    /// Hands a block's location and offset for transform feedback on to its members.
    pub(super) fn place_varyings(&self, declaration: &BlockDeclaration, variables: &mut [Variable]) -> Result<()> {
        let (at, block) = (declaration.name.at, &declaration.qualifiers.layout);
        let dimensions = declaration.instance.as_ref().map_or(0, |instance| instance.lengths.len());
        let located = variables.iter().filter(|variable| variable.location.is_some()).count();
        if located > 0 {
            self.require(at, Feature::BlockLocations, "a member's `location`")?;
            if dimensions > variables[0].per_vertex.into() {
                fail!(at, "in an array of blocks, only the block can have a `location`");
            }
        }
        match block.location {
            Some(_) => self.require(at, Feature::VaryingLocations, "a block's `location`")?,
            None if located > 0 && located < variables.len() => {
                fail!(at, "in a block with no `location`, all members have one or none has")
            }
            None => {}
        }
        let alignment = variables.iter().map(|variable| capture_alignment(&variable.ty)).max().unwrap_or(1);
        if [block.xfb_offset, block.xfb_stride].into_iter().flatten().any(|bytes| !bytes.is_multiple_of(alignment)) {
            fail!(at, "the `xfb_offset` and `xfb_stride` of this block must be multiples of {alignment}");
        }
        let (mut location, mut offset) = (block.location, block.xfb_offset);
        let block_locations = variables.iter().map(|variable| variable.ty.locations()).sum();
        for variable in variables {
            variable.location = variable.location.or(location);
            location = variable.location.map(|first| first + variable.ty.locations());
            variable.xfb_offset =
                variable.xfb_offset.or(offset.map(|offset| offset.next_multiple_of(capture_alignment(&variable.ty))));
            offset = offset.and(variable.xfb_offset).map(|first| first + 4 * variable.ty.components());
            variable.member.iter_mut().for_each(|member| member.block_locations = block_locations);
            self.check_component(at, variable)?;
        }
        Ok(())
    }
}
