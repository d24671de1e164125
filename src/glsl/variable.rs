//! A variable, with its qualifiers and with what the shader does to it.

use std::ops::Range;
use std::sync::Arc;

use super::formats::ImageFormat;
use super::limits;
use super::packing::Rules;
use super::predefined::Semantic;
use super::tree::Constant;
use super::types::{Precision, Type};
use crate::pipeline::shader::Interpolation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Local,
    Global,
    Uniform,
    Input,
    Output,
    Buffer,
    Shared,
}

impl Storage {
    /// Whether other invocations see what is written to it.
    pub fn is_memory(self) -> bool {
        matches!(self, Storage::Buffer | Storage::Shared)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Auxiliary {
    Centroid,
    Sample,
    Patch,
}

bitflags::bitflags! {
    /// The qualifiers of images and buffer variables.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Memory: u8 {
        const COHERENT = 1 << 0;
        const VOLATILE = 1 << 1;
        const RESTRICT = 1 << 2;
        const READ_ONLY = 1 << 3;
        const WRITE_ONLY = 1 << 4;
    }
}

/// What makes a variable part of an interface block.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub block: Arc<str>,
    /// Whether the block has an instance name.
    pub is_scoped: bool,
    pub rules: Rules,
    /// The locations that one of an array of blocks takes.
    pub block_locations: usize,
}

/// The array that a member's block is in. Each member holds its value in all the blocks, one after the other.
#[derive(Clone, Debug)]
pub struct Instances {
    /// Of the outermost dimension.
    pub length: Option<usize>,
    pub inner_lengths: Vec<usize>,
    /// One more than the largest index used.
    pub indexed_length: usize,
}

impl Instances {
    fn outer_length(&self) -> usize {
        self.length.unwrap_or(self.indexed_length.max(1))
    }

    pub fn lengths(&self) -> impl DoubleEndedIterator<Item = usize> {
        std::iter::once(self.outer_length()).chain(self.inner_lengths.iter().copied())
    }

    pub fn count(&self) -> usize {
        self.lengths().product()
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// `Block.member` for a member of a block with an instance name.
    pub name: String,
    pub ty: Type,
    pub storage: Storage,
    /// `None` for the shader's own.
    pub semantic: Option<Semantic>,
    pub member: Option<Member>,
    pub instances: Option<Instances>,
    /// From `layout`.
    pub location: Option<usize>,
    pub index: Option<usize>,
    pub component: Option<usize>,
    /// For a member, that of its block.
    pub binding: Option<usize>,
    /// In bytes, of an atomic counter or a member of a block.
    pub offset: Option<usize>,
    pub align: Option<usize>,
    pub format: Option<ImageFormat>,
    pub stream: usize,
    pub xfb_buffer: usize,
    pub xfb_offset: Option<usize>,
    /// Its outermost dimension, or that of its blocks, has an element for each vertex of a primitive or patch.
    pub per_vertex: bool,
    pub memory: Memory,
    pub interpolation: Interpolation,
    pub read_only: bool,
    /// Its uses became its value.
    pub constant: bool,
    pub invariant: bool,
    pub auxiliary: Option<Auxiliary>,
    pub precision: Option<Precision>,
    /// The value of a constant, or the constant initializer of a uniform or global.
    pub value: Option<Constant>,
    pub has_initializer: bool,
    /// One more than the largest index used on an array.
    pub indexed_length: usize,
    pub dynamically_indexed: bool,
    /// Whether an array is named anywhere without an index.
    pub used_whole: bool,
    /// For something opaque: the components that the shader can reach.
    pub reached: Vec<Range<usize>>,
    pub referenced: bool,
    pub written: bool,
}

impl Variable {
    pub fn new(name: &str, ty: Type, storage: Storage) -> Self {
        Self {
            name: name.into(),
            ty,
            storage,
            semantic: None,
            member: None,
            instances: None,
            location: None,
            index: None,
            component: None,
            binding: None,
            offset: None,
            align: None,
            format: None,
            stream: 0,
            xfb_buffer: 0,
            xfb_offset: None,
            per_vertex: false,
            memory: Memory::empty(),
            interpolation: Interpolation::Default,
            read_only: matches!(storage, Storage::Uniform | Storage::Input),
            constant: false,
            invariant: false,
            auxiliary: None,
            precision: None,
            value: None,
            has_initializer: false,
            indexed_length: 0,
            dynamically_indexed: false,
            used_whole: false,
            reached: Vec::new(),
            referenced: false,
            written: false,
        }
    }

    pub fn is_built_in(&self) -> bool {
        self.semantic.is_some()
    }

    /// Without the name of its block.
    pub fn own_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    pub fn block_name(&self) -> Option<&str> {
        self.member.as_ref().map(|member| &*member.block)
    }

    /// The type of all that it holds, in all its instances.
    pub fn full_type(&self) -> Type {
        self.instances
            .iter()
            .flat_map(Instances::lengths)
            .rev()
            .fold(self.sized_type(), |ty, length| Type::array(ty, Some(length)))
    }

    /// The type of what it holds for one vertex.
    pub fn vertex_type(&self) -> Type {
        if self.per_vertex { self.full_type().element_or_self().clone() } else { self.full_type() }
    }

    pub fn instance_count(&self) -> usize {
        self.instances.as_ref().map_or(1, Instances::count)
    }

    pub fn is_patch(&self) -> bool {
        self.auxiliary == Some(Auxiliary::Patch)
    }

    pub fn is_subroutine(&self) -> bool {
        matches!(self.ty.innermost(), Type::Subroutine(_))
    }

    pub fn is_counter(&self) -> bool {
        *self.ty.innermost() == Type::Counter
    }

    /// A local array may be larger than the limit, as long as only its `length()` is used.
    pub fn is_oversized(&self) -> bool {
        self.storage == Storage::Local && self.ty.components() > limits::TYPE_COMPONENTS
    }

    /// How it lies in memory.
    pub fn rules(&self) -> Rules {
        self.member.as_ref().map_or(Rules::SHARED, |member| member.rules)
    }

    /// Gives a `per_vertex` variable an element for each vertex, unless it has or uses another number.
    pub fn size_for_vertices(&mut self, vertices: usize) -> bool {
        let (length, indexed_length) = match (&mut self.instances, &mut self.ty) {
            (Some(instances), _) => (&mut instances.length, instances.indexed_length),
            (None, Type::Array(_, length)) => (length, self.indexed_length),
            _ => return true,
        };
        *length.get_or_insert(vertices) == vertices && indexed_length <= vertices
    }

    /// A constant array that is kept among the uniforms, out of the program's sight.
    pub fn is_table(&self) -> bool {
        self.constant && self.storage == Storage::Uniform
    }

    /// The type, less the elements at the end of an array that nothing names.
    pub fn used_type(&self) -> Type {
        match &self.ty {
            Type::Array(element, _) if !self.used_whole && !self.has_initializer => {
                Type::Array(element.clone(), Some(self.indexed_length.max(1)))
            }
            _ => self.sized_type(),
        }
    }

    /// The type, with an array of unstated length as long as its uses need.
    pub fn sized_type(&self) -> Type {
        match &self.ty {
            Type::Array(element, None) => Type::Array(element.clone(), Some(self.indexed_length.max(1))),
            sized => sized.clone(),
        }
    }
}
