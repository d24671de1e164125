//! A variable, with its qualifiers and with what the shader does to it.

use std::sync::Arc;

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
}

/// What makes a variable part of an interface block.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub block: Arc<str>,
    /// Whether the block has an instance name.
    pub is_scoped: bool,
    pub row_major: bool,
}

/// The array that a member's block is in. Each member holds its value in all the blocks, one after the other.
#[derive(Clone, Copy, Debug)]
pub struct Instances {
    pub length: Option<usize>,
    /// One more than the largest index used.
    pub indexed_length: usize,
}

impl Instances {
    pub fn count(self) -> usize {
        self.length.unwrap_or(self.indexed_length.max(1))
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
    pub interpolation: Interpolation,
    pub read_only: bool,
    /// Its uses became its value.
    pub constant: bool,
    pub invariant: bool,
    pub centroid: bool,
    pub precision: Option<Precision>,
    /// The value of a constant, or the constant initializer of a uniform or global.
    pub value: Option<Constant>,
    pub has_initializer: bool,
    /// One more than the largest index used on an array.
    pub indexed_length: usize,
    pub dynamically_indexed: bool,
    /// Whether an array is named anywhere without an index.
    pub used_whole: bool,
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
            interpolation: Interpolation::Default,
            read_only: matches!(storage, Storage::Uniform | Storage::Input),
            constant: false,
            invariant: false,
            centroid: false,
            precision: None,
            value: None,
            has_initializer: false,
            indexed_length: 0,
            dynamically_indexed: false,
            used_whole: false,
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
        match self.instances {
            Some(instances) => Type::array(self.sized_type(), Some(instances.count())),
            None => self.sized_type(),
        }
    }

    /// Gives an input of a geometry shader an element for each vertex, unless it has or uses another number.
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
