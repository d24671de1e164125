//! Expressions that start with the instance name of a block.

use super::blocks::vertices_name;
use super::scope::Symbol;
use super::{Checker, InstanceDeclaration};
use crate::glsl::language::Feature;
use crate::glsl::packing::Rules;
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::*;
use crate::glsl::types::Literal;
use crate::glsl::{limits, predefined};

impl<'a> Checker<'a> {
    /// The block that a name is the instance of. `gl_in` or `gl_out` comes into being now.
    pub fn find_instance(&mut self, name: &'a str) -> Option<usize> {
        if let Some(symbol) = self.scopes.find(name) {
            return if let &Symbol::Instance(block) = symbol { Some(block) } else { None };
        }
        let storage = [Storage::Input, Storage::Output]
            .into_iter()
            .find(|&storage| name == vertices_name(storage) && self.is_arrayed(storage))?;
        let word = |text| Token::new(Kind::Word, text, 0);
        let member =
            Member { block: Block::PER_VERTEX.into(), is_scoped: true, rules: Rules::default(), block_locations: 0 };
        let members = predefined::per_vertex_members(storage, self.language()).map(|known| Variable {
            per_vertex: true,
            member: Some(member.clone()),
            ..known
        });
        let instance = InstanceDeclaration { name: word(name), lengths: vec![None] };
        let block = self
            .add_block(word(Block::PER_VERTEX), storage, Packing::Shared, Some(&instance), members.collect())
            .ok()?;
        self.module.blocks[block].is_implicit = true;
        Some(block)
    }

    pub fn instance_length(&mut self, at: Position, block: usize, dimension: usize) -> Result<ExpressionId> {
        let instances = self.module.members(&self.module.blocks[block])[0].instances.as_ref();
        match instances
            .filter(|instances| dimension > 0 || instances.length.is_some())
            .and_then(|instances| instances.lengths().nth(dimension))
        {
            Some(length) => self.literal(at, Literal::Int(length as i32)),
            None => fail!(at, "only an array with a declared size has `length()`"),
        }
    }

    pub fn instance_member(&mut self, block: usize, indices: Vec<ExpressionId>, name: Token) -> Result<ExpressionId> {
        let at = name.at;
        let Some(id) = self.interfaces.member(block, name.text) else {
            fail!(at, "`{}` has no member `{}`", self.module.blocks[block].name, name.text)
        };
        let whole = self.read_variable(at, id)?;
        let variable = &self.module[id];
        let instances = match &variable.instances {
            None if indices.is_empty() => return Ok(whole),
            Some(instances) if indices.len() == 1 + instances.inner_lengths.len() => instances,
            _ => fail!(at, "an array of blocks needs an index for each dimension, and a single block takes none"),
        };
        let needs_constant = match variable.storage {
            Storage::Uniform => !self.allows(Feature::DynamicOpaqueIndices),
            Storage::Buffer => !self.allows(Feature::DynamicMemoryIndices),
            _ => false,
        };
        for (&index, &length) in indices[1..].iter().zip(&instances.inner_lengths) {
            self.check_index(at, index, Some(length), length, needs_constant)?;
        }
        let used =
            self.check_outer_index(at, id, indices[0], instances.length, limits::PATCH_VERTICES, needs_constant)?;
        self.module.variables[id.0]
            .instances
            .iter_mut()
            .for_each(|instances| instances.indexed_length = instances.indexed_length.max(used));
        self.add(at, ExpressionKind::Member(id, indices), self.module[id].ty.clone())
    }
}
