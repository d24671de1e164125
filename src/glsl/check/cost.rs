//! What a shader costs, counted as it is read, so that a short source cannot ask for unbounded time or memory.
//!
//! The size and depth of each body are only added up here. The linker holds them to their limits, once it knows which
//! functions are inlined and how often.

use super::Checker;
use crate::glsl::builtins::Builtin;
use crate::glsl::language::Feature;
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::token::Token;
use crate::glsl::tree::*;
use crate::glsl::types::{Literal, Type};
use crate::glsl::{limits, room};

impl Checker<'_> {
    /// Adds scalar operations or variables to the body that is being read.
    pub(super) fn charge(&mut self, scalars: usize) {
        self.body.size += scalars;
    }

    /// Naming a variable or a constant costs next to nothing, since an index may follow. What takes the value pays.
    pub(super) fn charge_expression(&mut self, kind: &ExpressionKind, ty: &Type, depth: usize) {
        let scalars = match *kind {
            ExpressionKind::Variable(_)
            | ExpressionKind::Constant(_)
            | ExpressionKind::Field(..)
            | ExpressionKind::Member(..)
            | ExpressionKind::Length(_) => 1,
            // It only adds to an address.
            ExpressionKind::Index(base, _) if self.storage_of(base).is_some_and(Storage::is_memory) => 1,
            ExpressionKind::Index(..) => ty.components(),
            ExpressionKind::Intrinsic(Builtin::EmitVertex | Builtin::EmitStreamVertex, _) => {
                4 * limits::VARYING_VECTORS
            }
            ExpressionKind::Sequence(first, _) => self.cost_of_discarding(first) + ty.components(),
            _ => kind.operands().map(|operand| self.type_of(operand).components()).fold(ty.components(), usize::max),
        };
        // What is assigned to is carried across the edges of every loop around it.
        let carried = if kind.may_write() { self.open_loops } else { 0 };
        self.charge(scalars + carried);
        self.body.depth = self.body.depth.max(self.nesting + depth);
    }

    pub(super) fn charge_statement(&mut self, statement: &Statement) {
        let scalars = match *statement {
            Statement::Declare(_, Some(value)) | Statement::Return(Some(value)) => self.type_of(value).components(),
            Statement::Evaluate(value) | Statement::Loop(Loop { step: Some(value), .. }) => {
                self.cost_of_discarding(value)
            }
            _ => 0,
        };
        self.charge(1 + scalars);
        self.body.depth = self.body.depth.max(self.nesting);
    }

    /// A value that nothing takes is still read in full. An operation has paid for its own result.
    fn cost_of_discarding(&self, value: ExpressionId) -> usize {
        let is_only_named = self.constant_of(value).is_some() || self.module.root_variable(value).is_some();
        if is_only_named { self.type_of(value).components() } else { 0 }
    }

    /// A comparison with the selector, and a union of masks.
    pub(super) fn charge_label(&mut self) {
        self.charge(2);
    }

    /// The linker counts the other variables, if they are active.
    pub(super) fn charge_variable(&mut self, variable: &Variable) {
        if variable.storage == Storage::Local && !variable.is_oversized() {
            self.charge(variable.ty.components());
        }
    }

    /// Comparing two arrays reads far more than it gives.
    pub(super) fn charge_folding(&mut self, at: Position, operands: &[ExpressionId], result: &Type) -> Result<()> {
        let read: usize = operands.iter().map(|&operand| self.type_of(operand).components()).sum();
        self.charge_constants(at, read.max(result.components()))
    }

    pub(super) fn charge_constants(&mut self, at: Position, scalars: usize) -> Result<()> {
        if self.folded_components + scalars > limits::CONSTANT_COMPONENTS {
            fail!(at, "constant expressions exceed the limit of {} scalars", limits::CONSTANT_COMPONENTS);
        }
        room::grow(&mut self.folded_components, scalars, 2 * size_of::<Literal>(), at)
    }

    /// Each member of a block has the block's name in its own.
    pub(super) fn charge_member_names(&mut self, block: Token, members: usize) -> Result<()> {
        // The checker and the linker keep about so many of each.
        const COPIES: usize = 8;
        let bytes = members * block.text.len();
        if self.joined_name_bytes + bytes > limits::JOINED_NAME_BYTES {
            fail!(block.at, "the names of members exceed the limit of {} bytes", limits::JOINED_NAME_BYTES);
        }
        room::grow(&mut self.joined_name_bytes, bytes, COPIES, block.at)
    }

    /// Refuses a place in a local array that is too large to be stored.
    pub(super) fn check_stored(&self, at: Position, place: ExpressionId) -> Result<()> {
        match self.module.root_variable(place).map(|id| &self.module[id]).filter(|variable| variable.is_oversized()) {
            Some(variable) => within_limit(at, variable.ty.clone()).map(drop),
            None => Ok(()),
        }
    }

    /// A type may be larger than any value, for the sake of storage blocks.
    pub(super) fn within_type_limit(&self, at: Position, ty: Type) -> Result<Type> {
        let has_buffers = self.allows(Feature::StorageBlocks);
        within(at, ty, if has_buffers { limits::BUFFER_TYPE_COMPONENTS } else { limits::TYPE_COMPONENTS })
    }
}

/// For the type of a value, or of a variable outside storage blocks.
pub(super) fn within_limit(at: Position, ty: Type) -> Result<Type> {
    within(at, ty, limits::TYPE_COMPONENTS)
}

fn within(at: Position, ty: Type, limit: usize) -> Result<Type> {
    if ty.elements().saturating_mul(ty.innermost().components()) > limit {
        fail!(at, "`{ty}` exceeds the size limit of {limit} scalars");
    }
    Ok(ty)
}
