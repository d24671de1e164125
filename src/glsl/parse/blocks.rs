//! Interface blocks: their declarations, and the way to their members.

use super::Parser;
use crate::glsl::check::{BlockDeclaration, InstanceDeclaration, MemberDeclaration, Qualifiers};
use crate::glsl::language::Feature;
use crate::glsl::source::{Result, fail};
use crate::glsl::token::Token;
use crate::glsl::tree::ExpressionId;

impl<'a> Parser<'a> {
    pub(super) fn interface_block(&mut self, qualifiers: Qualifiers) -> Result<()> {
        let name = self.name()?;
        self.expect("{")?;
        let mut members = Vec::new();
        while members.is_empty() || !self.accept("}") {
            let qualifiers = self.qualifiers()?;
            if self.peek().text == "struct" && self.checker.allows(Feature::StrictScopes) {
                fail!(self.peek().at, "a structure cannot be defined inside a block");
            }
            let ty = self.type_specifier()?;
            members.extend(self.list(|parser| {
                Ok(MemberDeclaration { qualifiers, name: parser.name()?, ty: parser.array_suffix(ty.clone())? })
            })?);
        }
        let mut instance = None;
        if self.peek().text != ";" {
            let name = self.name()?;
            instance = Some(InstanceDeclaration { name, lengths: self.array_sizes()? });
        }
        self.expect(";")?;
        self.checker.declare_block(BlockDeclaration { qualifiers, name, members, instance })
    }

    /// What follows the name of an instance. A block is not a value, so it must lead to a member or to `length()`.
    pub(super) fn instance_access(&mut self, instance: Token<'a>, block: usize) -> Result<ExpressionId> {
        let mut indices = Vec::new();
        while self.accept("[") {
            indices.push(self.expression()?);
            self.expect("]")?;
        }
        if !self.accept(".") {
            fail!(instance.at, "`{}` is a block, and only its members can be used", instance.text);
        }
        let name = self.name()?;
        if name.text == "length" && self.accept("(") {
            self.expect(")")?;
            return self.checker.instance_length(name.at, block, indices.len());
        }
        self.checker.instance_member(block, indices, name)
    }
}
