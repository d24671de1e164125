//! Declarations of interface blocks.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cost::within_limit;
use super::declarations::refuse_reserved_prefix;
use super::layouts::BLOCK_LAYOUT;
use super::redeclarations::add_qualifiers;
use super::scope::Symbol;
use super::{Checker, Layout, LayoutKinds, Qualifier, QualifierKinds, Qualifiers};
use crate::glsl::language::{Feature, Stage};
use crate::glsl::packing::Rules;
use crate::glsl::predefined;
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::token::Token;
use crate::glsl::tree::*;
use crate::glsl::types::Type;

pub struct MemberDeclaration<'a> {
    pub qualifiers: Qualifiers,
    pub name: Token<'a>,
    pub ty: Type,
}

pub struct InstanceDeclaration<'a> {
    pub name: Token<'a>,
    /// For an array of blocks: the length of each dimension, if that is stated.
    pub lengths: Vec<Option<usize>>,
}

pub struct BlockDeclaration<'a> {
    pub qualifiers: Qualifiers,
    pub name: Token<'a>,
    pub members: Vec<MemberDeclaration<'a>>,
    pub instance: Option<InstanceDeclaration<'a>>,
}

/// The blocks so far.
#[derive(Default)]
pub struct Interfaces {
    block_names: FxHashSet<(Storage, Arc<str>)>,
    /// By the index of the block and the member's own name.
    members: FxHashMap<(usize, String), VariableId>,
}

impl Interfaces {
    pub(super) fn member(&self, block: usize, name: &str) -> Option<VariableId> {
        self.members.get(&(block, name.into())).copied()
    }

    pub(super) fn redeclares_outputs(&self) -> bool {
        self.block_names.contains(&(Storage::Output, Block::PER_VERTEX.into()))
    }
}

/// The instance name of an array of `gl_PerVertex`.
pub(super) fn vertices_name(storage: Storage) -> &'static str {
    if storage == Storage::Input { "gl_in" } else { "gl_out" }
}

impl<'a> Checker<'a> {
    /// Checks the qualifiers before a block's name.
    fn block_storage(&self, at: Position, qualifiers: Qualifiers) -> Result<Storage> {
        let Qualifiers { storage, layout, .. } = qualifiers;
        let mut allowed = QualifierKinds::STORAGE | QualifierKinds::LAYOUT | QualifierKinds::PATCH;
        allowed.set(QualifierKinds::MEMORY, storage == Some(Qualifier::Buffer));
        if !qualifiers.are_among(allowed)
            || !matches!(storage, Some(Qualifier::In | Qualifier::Out | Qualifier::Uniform | Qualifier::Buffer))
        {
            fail!(at, "a block cannot have these qualifiers");
        }
        let storage = self.storage(at, storage)?;
        let in_buffer = BLOCK_LAYOUT | LayoutKinds::BINDING | LayoutKinds::ALIGN;
        let (feature, kinds) = match (storage, self.module.stage()) {
            (Storage::Uniform, _) => (Feature::UniformBlocks, in_buffer),
            (Storage::Buffer, _) => (Feature::StorageBlocks, in_buffer),
            (Storage::Input, Stage::Vertex) | (Storage::Output, Stage::Fragment) => {
                fail!(at, "attributes and fragment outputs cannot be in a block")
            }
            (Storage::Output, _) => (Feature::VaryingBlocks, LayoutKinds::LOCATION | self.capture_layouts()),
            _ => (Feature::VaryingBlocks, LayoutKinds::LOCATION),
        };
        self.require(at, feature, "this kind of block")?;
        layout.allow_only(at, kinds).map(|()| storage)
    }

    pub fn declare_block(&mut self, declaration: BlockDeclaration<'a>) -> Result<()> {
        let BlockDeclaration { qualifiers, name, ref members, ref instance } = declaration;
        let (at, storage, instance) = (name.at, self.block_storage(name.at, qualifiers)?, instance.as_ref());
        if !self.interfaces.block_names.insert((storage, name.text.into())) {
            fail!(at, "the block `{}` is already declared", name.text);
        }
        self.charge_member_names(name, members.len())?;
        let is_built_in = name.text == Block::PER_VERTEX;
        if is_built_in {
            self.check_per_vertex(at, storage, instance)?;
        } else {
            self.claim_block_names(name, instance)?;
        }
        let (packing, row_major) = self.block_arrangement(at, storage, &qualifiers.layout)?;
        let is_in_buffer = matches!(storage, Storage::Uniform | Storage::Buffer);
        let mut variables = Vec::new();
        for member in members {
            let inherited = self.member_qualifiers(member, &qualifiers)?;
            let mut variable = if is_built_in {
                self.built_in_member(member, inherited, storage)?
            } else {
                self.own_member(member, inherited, storage)?
            };
            let rules = Rules {
                tight: packing == Packing::Std430,
                row_major: is_in_buffer && inherited.layout.row_major.unwrap_or(row_major),
            };
            variable.member =
                Some(Member { block: name.text.into(), is_scoped: instance.is_some(), rules, block_locations: 0 });
            variables.push(variable);
        }
        if is_in_buffer {
            self.place_in_buffer(&declaration, packing, &mut variables)?;
        } else {
            self.place_varyings(&declaration, &mut variables)?;
        }
        let block = self.add_block(name, storage, packing, instance, variables)?;
        if instance.is_none() {
            for (member, id) in members.iter().zip(self.module.blocks[block].members.clone()) {
                if !is_built_in {
                    self.check_new_name(member.name)?;
                }
                self.scopes.declare(member.name.text, Symbol::Variable(VariableId(id)));
            }
        }
        Ok(())
    }

    /// A member's own, with those that it takes from its block.
    fn member_qualifiers(&mut self, member: &MemberDeclaration, block: &Qualifiers) -> Result<Qualifiers> {
        let (at, mut own) = (member.name.at, member.qualifiers);
        if own.constant || own.storage.is_some_and(|own| Some(own) != block.storage) {
            fail!(at, "a member cannot have another storage qualifier than its block");
        }
        let (buffer, stream) = self.capture_target(at, &block.layout)?;
        if !(own.layout.xfb_buffer.is_none_or(|own| own == buffer) && own.layout.stream.is_none_or(|own| own == stream))
        {
            fail!(at, "a member cannot have another `xfb_buffer` or `stream` than its block");
        }
        (own.layout.xfb_buffer, own.layout.stream) = (Some(buffer), Some(stream));
        own.auxiliary = block.auxiliary.or(own.auxiliary);
        own.memory |= block.memory;
        Ok(own)
    }

    fn claim_block_names(&mut self, name: Token<'a>, instance: Option<&InstanceDeclaration>) -> Result<()> {
        // Inputs, outputs, uniforms and buffers may each have a block of one name.
        if !matches!(self.scopes.find(name.text), Some(Symbol::Block)) {
            self.check_new_name(name)?;
            self.scopes.declare(name.text, Symbol::Block);
        }
        let Some(instance) = instance else { return Ok(()) };
        self.require(instance.name.at, Feature::InstanceNames, "an instance name")?;
        self.check_new_name(instance.name)
    }

    fn check_per_vertex(&self, at: Position, storage: Storage, instance: Option<&InstanceDeclaration>) -> Result<()> {
        let is_in_use = match instance {
            Some(instance)
                if self.is_arrayed(storage)
                    && instance.name.text == vertices_name(storage)
                    && instance.lengths.len() == 1 =>
            {
                self.scopes.find(instance.name.text).is_some()
            }
            None if storage == Storage::Output && !self.is_arrayed(storage) => {
                predefined::per_vertex_members(storage, self.language())
                    .any(|member| self.scopes.find(&member.name).is_some())
            }
            _ => fail!(
                at,
                "`gl_PerVertex` is redeclared as `gl_in[]`, as `gl_out[]`, or as an output with no instance name"
            ),
        };
        if is_in_use {
            fail!(at, "`gl_PerVertex` must be redeclared before any of its members is used or redeclared");
        }
        Ok(())
    }

    fn built_in_member(
        &mut self,
        MemberDeclaration { name, ty, .. }: &MemberDeclaration,
        qualifiers: Qualifiers,
        storage: Storage,
    ) -> Result<Variable> {
        let fits = |known: &Variable| known.name == name.text && known.ty.can_become(ty);
        let Some(known) = predefined::per_vertex_members(storage, self.language()).find(fits) else {
            fail!(name.at, "`gl_PerVertex` has no member `{ty} {}`", name.text)
        };
        self.check_size(*name, &known, ty)?;
        qualifiers.layout.allow_only(
            name.at,
            if storage == Storage::Output { self.capture_layouts() } else { LayoutKinds::empty() },
        )?;
        let mut variable = Variable { ty: ty.clone(), per_vertex: self.is_arrayed(storage), ..known };
        add_qualifiers(&mut variable, qualifiers);
        self.place_output(name.at, &mut variable, &qualifiers.layout).map(|()| variable)
    }

    fn own_member(
        &mut self,
        MemberDeclaration { name, ty, .. }: &MemberDeclaration,
        mut qualifiers: Qualifiers,
        storage: Storage,
    ) -> Result<Variable> {
        if matches!(storage, Storage::Uniform | Storage::Buffer) {
            qualifiers
                .layout
                .allow_only(name.at, LayoutKinds::MATRIX_ORDER | LayoutKinds::OFFSET | LayoutKinds::ALIGN)?;
            qualifiers.layout = Layout::default();
        } else if ty.is_unsized() {
            self.require(name.at, Feature::UnsizedArrays, "an array with no size")?;
        }
        if ty.has_opaque() {
            fail!(name.at, "a block cannot hold `{ty}`");
        }
        refuse_reserved_prefix(*name)?;
        // The location that a component needs may come from the block.
        let component = qualifiers.layout.component.take();
        Ok(Variable { component, ..self.qualified(*name, qualifiers, storage, ty.clone())? })
    }

    fn instances(&self, instance: &InstanceDeclaration, per_vertex: bool) -> Result<Option<Instances>> {
        let (at, Some((&length, inner))) = (instance.name.at, instance.lengths.split_first()) else { return Ok(None) };
        let shape = instance.lengths.iter().try_fold(Type::FLOAT, |ty, &length| self.array_of(at, ty, length))?;
        within_limit(at, shape)?;
        if self.version().es && !inner.is_empty() && !per_vertex {
            fail!(at, "{} has no arrays of arrays of blocks", self.version());
        }
        match inner.iter().copied().collect() {
            Some(inner_lengths) if per_vertex || length.is_some() => {
                Ok(Some(Instances { length, inner_lengths, indexed_length: 0 }))
            }
            _ => fail!(at, "this array of blocks needs a size"),
        }
    }

    /// Returns the index of the block.
    pub(super) fn add_block(
        &mut self,
        name: Token,
        storage: Storage,
        packing: Packing,
        instance: Option<&InstanceDeclaration<'a>>,
        members: Vec<Variable>,
    ) -> Result<usize> {
        let (index, first) = (self.module.blocks.len(), self.module.variables.len());
        for mut variable in members {
            let own_name = variable.name.clone();
            if let Some(instance) = instance {
                variable.name = format!("{}.{own_name}", name.text);
                variable.instances = self.instances(instance, variable.per_vertex)?;
            }
            if !matches!(storage, Storage::Uniform | Storage::Buffer) {
                within_limit(name.at, variable.full_type())?;
            }
            let id = self.add_variable(variable);
            if self.interfaces.members.insert((index, own_name), id).is_some() {
                fail!(name.at, "two members of `{}` have the same name", name.text);
            }
            self.fit_to_vertices(name, id)?;
        }
        let instance = instance.map(|instance| instance.name.text);
        instance.into_iter().for_each(|instance| self.scopes.declare_globally(instance, Symbol::Instance(index)));
        let members = first..self.module.variables.len();
        self.module.blocks.push(Block {
            name: name.text.into(),
            storage,
            instance: instance.map(Into::into),
            packing,
            members,
            is_implicit: false,
        });
        Ok(index)
    }
}
