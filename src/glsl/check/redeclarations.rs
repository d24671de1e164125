//! Declarations of what exists already: sizes for arrays, and qualifiers for built-in variables.

use super::*;
use crate::pipeline::shader::Interpolation;

impl<'a> Checker<'a> {
    /// Applies a declaration to the earlier variable that it is about, if there is one.
    pub(super) fn redeclare(
        &mut self,
        name: Token<'a>,
        qualifiers: Qualifiers,
        storage: Storage,
        ty: &Type,
    ) -> Result<Option<VariableId>> {
        let found = match self.scopes.find_in_innermost(name.text) {
            Some(&Symbol::Variable(id)) => Some(id),
            None if self.scopes.is_global() => self.find_variable(name.text),
            _ => None,
        };
        let Some(id) = found.filter(|&id| self.module[id].storage == storage && self.module[id].member.is_none())
        else {
            return Ok(None);
        };
        let (at, earlier) = (name.at, &self.module[id]);
        let is_same = earlier.ty == *ty;
        match earlier.semantic {
            Some(Semantic::FragCoord) if is_same && self.allows(Feature::FragCoordLayouts) => {
                qualifiers.layout.allow_only(at, LayoutKinds::FRAG_COORD)?;
                if earlier.referenced && self.module.frag_coord.is_none() {
                    fail!(at, "`gl_FragCoord` must be redeclared before it is used");
                }
                if !settle(&mut self.module.frag_coord, Some(qualifiers.layout.frag_coord)) {
                    fail!(at, "`gl_FragCoord` is already redeclared with another layout");
                }
                return Ok(Some(id));
            }
            Some(semantic) if is_same && semantic.is_color() && self.allows(Feature::Flat) => {}
            _ if earlier.ty.is_unsized() && ty.is_array() && ty.element_or_self() == earlier.ty.element_or_self() => {
                self.check_size(name, earlier, ty)?;
            }
            _ => return Ok(None),
        }
        qualifiers.layout.allow_only(at, LayoutKinds::empty())?;
        let earlier = &mut self.module.variables[id.0];
        earlier.ty = ty.clone();
        if earlier.is_built_in() {
            add_qualifiers(earlier, qualifiers);
        }
        self.fit_to_primitive(name, id).map(|()| Some(id))
    }

    /// Whether an array with no size yet can become `ty`.
    pub(super) fn check_size(&self, name: Token, earlier: &Variable, ty: &Type) -> Result<()> {
        let Type::Array(_, Some(length)) = *ty else { return Ok(()) };
        if length < earlier.indexed_length {
            fail!(name.at, "`{}` is already used with index {}", name.text, earlier.indexed_length - 1);
        }
        match earlier.semantic.and_then(Semantic::most_elements) {
            Some(most) if length > most => fail!(name.at, "`{}` has at most {most} elements", name.text),
            _ => Ok(()),
        }
    }

    /// `invariant name;`
    pub fn make_invariant(&mut self, name: Token<'a>) -> Result<()> {
        let Some(id) = self.find_variable(name.text).filter(|_| self.scopes.is_global()) else {
            fail!(name.at, "`invariant` needs a declared variable, outside any function");
        };
        let variable = &self.module[id];
        let can_be = variable.storage == Storage::Output || self.can_be_invariant(variable.storage);
        if !can_be || variable.semantic == Some(Semantic::FrontFacing) {
            fail!(name.at, "`{}` cannot be invariant", name.text);
        }
        if variable.referenced {
            fail!(name.at, "`{}` must be made invariant before it is used", name.text);
        }
        self.module.variables[id.0].invariant = true;
        Ok(())
    }
}

pub(super) fn add_qualifiers(built_in: &mut Variable, qualifiers: Qualifiers) {
    built_in.invariant |= qualifiers.invariant;
    built_in.centroid |= qualifiers.centroid;
    if qualifiers.interpolation != Interpolation::Default {
        built_in.interpolation = qualifiers.interpolation;
    }
}
