//! Which qualifiers and types go with which kind of variable.

use super::*;
use crate::glsl::language::Extension;
use crate::pipeline::shader::{Interpolation, Primitive};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Qualifier {
    Const,
    Attribute,
    Uniform,
    Varying,
    In,
    Out,
}

bitflags::bitflags! {
    /// Layout qualifiers, grouped by where they may stand.
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub struct LayoutKinds: u16 {
        const LOCATION = 1 << 0;
        const INDEX = 1 << 1;
        const PACKING = 1 << 2;
        const MATRIX_ORDER = 1 << 3;
        const FRAG_COORD = 1 << 4;
        const POINTS = 1 << 5;
        const INPUT_PRIMITIVE = 1 << 6;
        /// The strips, and `max_vertices`.
        const OUTPUT = 1 << 7;
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Layout {
    pub given: LayoutKinds,
    pub location: Option<usize>,
    pub index: Option<usize>,
    pub packing: Option<Packing>,
    pub row_major: Option<bool>,
    pub frag_coord: FragCoordLayout,
    pub primitive: Option<Primitive>,
    pub max_vertices: Option<usize>,
}

impl Layout {
    pub(super) fn allow_only(&self, at: Position, kinds: LayoutKinds) -> Result<()> {
        if !kinds.contains(self.given) {
            fail!(at, "this layout does not apply to this kind of declaration");
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub layout: Layout,
    pub invariant: bool,
    pub interpolation: Interpolation,
    pub centroid: bool,
    pub storage: Option<Qualifier>,
    pub precision: Option<Precision>,
}

/// The three kinds of inputs and outputs have rules of their own.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Attribute,
    Varying,
    FragmentOutput,
    Other,
}

impl Checker<'_> {
    pub(super) fn storage(&self, at: Position, qualifier: Option<Qualifier>) -> Result<Storage> {
        Ok(match (qualifier, self.module.stage()) {
            (Some(Qualifier::Const) | None, _) => {
                if self.scopes.is_global() {
                    Storage::Global
                } else {
                    Storage::Local
                }
            }
            _ if !self.scopes.is_global() => fail!(at, "inputs, outputs and uniforms are declared outside functions"),
            (Some(Qualifier::Uniform), _) => Storage::Uniform,
            (Some(Qualifier::In), _)
            | (Some(Qualifier::Attribute), Stage::Vertex)
            | (Some(Qualifier::Varying), Stage::Fragment) => Storage::Input,
            (Some(Qualifier::Out | Qualifier::Varying), _) => Storage::Output,
            (Some(Qualifier::Attribute), _) => fail!(at, "only a vertex shader has attributes"),
        })
    }

    fn role(&self, storage: Storage) -> Role {
        match (storage, self.module.stage()) {
            (Storage::Input, Stage::Vertex) => Role::Attribute,
            (Storage::Output, Stage::Fragment) => Role::FragmentOutput,
            (Storage::Input | Storage::Output, _) => Role::Varying,
            _ => Role::Other,
        }
    }

    pub(super) fn can_be_invariant(&self, storage: Storage) -> bool {
        match self.role(storage) {
            Role::Varying => storage == Storage::Output || !self.allows(Feature::NoInvariantInputs),
            Role::FragmentOutput => self.allows(Feature::InvariantFragmentOutputs),
            Role::Attribute | Role::Other => false,
        }
    }

    /// Checks a new variable or block member, and makes it.
    pub(super) fn qualified(
        &self,
        name: Token,
        qualifiers: Qualifiers,
        storage: Storage,
        ty: Type,
    ) -> Result<Variable> {
        let (at, role) = (name.at, self.role(storage));
        let Qualifiers { layout, invariant, interpolation, centroid, precision, .. } = qualifiers;
        if ty == Type::Void {
            fail!(at, "a variable cannot be `void`");
        }
        if ty.has_sampler() && storage != Storage::Uniform {
            fail!(at, "a sampler must be a uniform or a parameter");
        }
        if invariant && !self.can_be_invariant(storage) {
            fail!(at, "`{}` cannot be invariant", name.text);
        }
        if (centroid || interpolation != Interpolation::Default) && role != Role::Varying {
            fail!(at, "only a varying is interpolated");
        }
        let is_old =
            qualifiers.storage == Some(Qualifier::Varying) && !self.language().enabled.has(Extension::GpuShader4);
        if is_old && interpolation != Interpolation::Default {
            fail!(at, "an interpolation qualifier goes with `in` or `out`, not with `varying`");
        }
        self.check_interface_type(at, role, &ty)?;
        let needs_flat = match storage {
            Storage::Input => self.module.stage() == Stage::Fragment,
            _ => self.allows(Feature::FlatIntegerOutputs),
        };
        if role == Role::Varying
            && needs_flat
            && interpolation != Interpolation::Flat
            && (ty.has_base(Base::Int) || ty.has_base(Base::Uint))
        {
            fail!(at, "a varying that holds integers must be `flat`");
        }
        layout.allow_only(
            at,
            match role {
                Role::Attribute if qualifiers.storage == Some(Qualifier::In) => LayoutKinds::LOCATION,
                Role::FragmentOutput => LayoutKinds::LOCATION | LayoutKinds::INDEX,
                _ => LayoutKinds::empty(),
            },
        )?;
        if layout.index.is_some_and(|index| index > 1 || layout.location.is_none()) {
            fail!(at, "`index` must be 0 or 1, and needs a `location`");
        }
        let (precision, Layout { location, index, .. }) = (self.precision(at, &ty, precision)?, layout);
        Ok(Variable {
            invariant,
            interpolation,
            centroid,
            precision,
            location,
            index,
            ..Variable::new(name.text, ty, storage)
        })
    }

    fn check_interface_type(&self, at: Position, role: Role, ty: &Type) -> Result<()> {
        let is_number = |base: Base| base == Base::Float || (base.is_integer() && self.allows(Feature::Integers));
        let (fits, what) = match (role, ty.element_or_self()) {
            (Role::Other, _) => return Ok(()),
            (Role::Attribute, element) => {
                let may_be_array = self.allows(Feature::AttributeArrays);
                (
                    element.shape().is_some_and(|shape| is_number(shape.base)) && (may_be_array || !ty.is_array()),
                    "an attribute",
                )
            }
            (Role::FragmentOutput, element) => {
                (element.shape().is_some_and(|shape| is_number(shape.base) && !shape.is_matrix()), "a fragment output")
            }
            (Role::Varying, Type::Struct(structure)) => {
                let is_nested = ty.has_array() || structure.depth > 1;
                let feature = if is_nested { Feature::NestedVaryings } else { Feature::StructVaryings };
                (self.allows(feature) && !ty.has_base(Base::Bool), "a varying")
            }
            (Role::Varying, element) => (element.shape().is_some_and(|shape| is_number(shape.base)), "a varying"),
        };
        if !fits {
            fail!(at, "{what} cannot be `{ty}` in {}", self.version());
        }
        Ok(())
    }
}
