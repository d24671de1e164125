//! Declarations of what exists already: sizes for arrays, and qualifiers for built-in variables.

use super::cost::within_limit;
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
            Some(Semantic::FragDepth) if is_same && self.allows(Feature::DepthLayouts) => {
                qualifiers.layout.allow_only(at, LayoutKinds::DEPTH)?;
                if earlier.referenced && self.module.layout.depth.is_none() {
                    fail!(at, "`gl_FragDepth` must be redeclared before it is used");
                }
                if !settle(&mut self.module.layout.depth, qualifiers.layout.stage.depth.or(Some(DepthLayout::Any))) {
                    fail!(at, "`gl_FragDepth` is already redeclared with another layout");
                }
                return Ok(Some(id));
            }
            Some(Semantic::SampleMask | Semantic::TessLevelOuter | Semantic::TessLevelInner)
                if ty.can_become(&earlier.ty) =>
            {
                return Ok(Some(id));
            }
            // Separate programs may redeclare these outside `gl_PerVertex` (ARB_separate_shader_objects, 7.1).
            Some(Semantic::Position | Semantic::PointSize | Semantic::ClipVertex | Semantic::FogCoord)
                if is_same && !earlier.referenced && self.allows(Feature::VaryingLocations) => {}
            Some(Semantic::Layer | Semantic::ViewportIndex | Semantic::PrimitiveId)
                if is_same && self.allows(Feature::VaryingLocations) => {}
            Some(semantic) if is_same && semantic.is_color() && self.allows(Feature::Flat) => {}
            _ if earlier.ty.is_unsized() && ty.is_array() && ty.element_or_self() == earlier.ty.element_or_self() => {
                self.check_size(name, earlier, ty)?;
            }
            _ => return Ok(None),
        }
        let is_output = storage == Storage::Output && earlier.is_built_in();
        qualifiers.layout.allow_only(at, if is_output { self.capture_layouts() } else { LayoutKinds::empty() })?;
        let mut changed = Variable { ty: within_limit(at, ty.clone())?, ..earlier.clone() };
        if storage == Storage::Local {
            self.charge(ty.components());
        }
        if changed.is_built_in() {
            add_qualifiers(&mut changed, qualifiers);
        }
        if is_output {
            self.place_output(at, &mut changed, &qualifiers.layout)?;
        }
        self.module.variables[id.0] = changed;
        self.fit_to_vertices(name, id).map(|()| Some(id))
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

    /// `invariant name;` or `precise name;`
    pub fn qualify(&mut self, name: Token<'a>, qualifiers: Qualifiers) -> Result<()> {
        let Qualifiers { invariant, precise, .. } = qualifiers;
        if !qualifiers.are_among(QualifierKinds::INVARIANT | QualifierKinds::PRECISE) {
            fail!(name.at, "only `invariant` and `precise` can be added to a variable");
        }
        if precise {
            let Some(id) = self.find_variable(name.text).filter(|_| self.scopes.find_in_innermost(name.text).is_some())
            else {
                fail!(name.at, "`precise` needs a variable that is declared in this scope")
            };
            if self.module[id].referenced {
                fail!(name.at, "`{}` must be made precise before it is used", name.text);
            }
        }
        if invariant { self.make_invariant(name) } else { Ok(()) }
    }

    fn make_invariant(&mut self, name: Token<'a>) -> Result<()> {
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
    built_in.auxiliary = built_in.auxiliary.or(qualifiers.auxiliary);
    if qualifiers.interpolation != Interpolation::Default {
        built_in.interpolation = qualifiers.interpolation;
    }
}
