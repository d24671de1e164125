//! Which qualifiers and types go with which kind of variable.

use super::cost::within_limit;
use super::*;
use crate::glsl::language::Extension;
use crate::pipeline::shader::Interpolation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Qualifier {
    Attribute,
    Uniform,
    Varying,
    In,
    Out,
    InOut,
    Buffer,
    Shared,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub layout: Layout,
    pub precise: bool,
    pub invariant: bool,
    pub interpolation: Interpolation,
    pub auxiliary: Option<Auxiliary>,
    pub memory: Memory,
    pub constant: bool,
    pub subroutine: bool,
    pub storage: Option<Qualifier>,
    pub precision: Option<Precision>,
}

bitflags::bitflags! {
    #[derive(Clone, Copy)]
    pub struct QualifierKinds: u16 {
        const LAYOUT = 1 << 0;
        const PRECISE = 1 << 1;
        const INVARIANT = 1 << 2;
        /// With `centroid` and `sample`.
        const INTERPOLATION = 1 << 3;
        const PATCH = 1 << 4;
        const MEMORY = 1 << 5;
        const CONSTANT = 1 << 6;
        const SUBROUTINE = 1 << 7;
        const STORAGE = 1 << 8;
        const PRECISION = 1 << 9;
    }
}

impl Qualifiers {
    pub fn are_among(self, allowed: QualifierKinds) -> bool {
        let Self {
            layout,
            precise,
            invariant,
            interpolation,
            auxiliary,
            memory,
            constant,
            subroutine,
            storage,
            precision,
        } = self;
        let given = [
            (QualifierKinds::LAYOUT, layout != Layout::default()),
            (QualifierKinds::PRECISE, precise),
            (QualifierKinds::INVARIANT, invariant),
            (QualifierKinds::INTERPOLATION, interpolation != Interpolation::Default),
            (QualifierKinds::INTERPOLATION, matches!(auxiliary, Some(Auxiliary::Centroid | Auxiliary::Sample))),
            (QualifierKinds::PATCH, auxiliary == Some(Auxiliary::Patch)),
            (QualifierKinds::MEMORY, !memory.is_empty()),
            (QualifierKinds::CONSTANT, constant),
            (QualifierKinds::SUBROUTINE, subroutine),
            (QualifierKinds::STORAGE, storage.is_some()),
            (QualifierKinds::PRECISION, precision.is_some()),
        ];
        given.into_iter().all(|(kind, is_given)| !is_given || allowed.contains(kind))
    }
}

/// The three kinds of inputs and outputs have rules of their own.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Attribute,
    Varying,
    FragmentOutput,
    Other,
}

/// An array of structures, or a structure that holds an array or another structure.
fn nests_structs(ty: &Type) -> bool {
    matches!(ty.innermost(), Type::Struct(structure) if ty.has_array() || structure.depth > 1)
}

impl Checker<'_> {
    pub(super) fn storage(&self, at: Position, qualifier: Option<Qualifier>) -> Result<Storage> {
        Ok(match (qualifier, self.module.stage()) {
            (None, _) => {
                if self.scopes.is_global() {
                    Storage::Global
                } else {
                    Storage::Local
                }
            }
            _ if !self.scopes.is_global() => fail!(at, "inputs, outputs and uniforms are declared outside functions"),
            (Some(Qualifier::Uniform), _) => Storage::Uniform,
            (Some(Qualifier::Buffer), _) => Storage::Buffer,
            (Some(Qualifier::Shared), Stage::Compute) => Storage::Shared,
            (Some(Qualifier::Shared), _) => fail!(at, "only a compute shader has `shared` variables"),
            (Some(Qualifier::In), _)
            | (Some(Qualifier::Attribute), Stage::Vertex)
            | (Some(Qualifier::Varying), Stage::Fragment) => Storage::Input,
            (Some(Qualifier::Out | Qualifier::InOut | Qualifier::Varying), _) => Storage::Output,
            (Some(Qualifier::Attribute), _) => fail!(at, "only a vertex shader has attributes"),
        })
    }

    fn side(&self, storage: Storage) -> Side {
        match (storage, self.module.stage()) {
            (Storage::Input, Stage::Vertex) => Side::Attribute,
            (Storage::Output, Stage::Fragment) => Side::FragmentOutput,
            (Storage::Input | Storage::Output, _) => Side::Varying,
            _ => Side::Other,
        }
    }

    /// Whether a varying is neither an output of the first stage nor an input of the last.
    fn passes_between_vertices(&self, storage: Storage) -> bool {
        self.side(storage) == Side::Varying && !matches!(self.module.stage(), Stage::Vertex | Stage::Fragment)
    }

    pub(super) fn can_be_invariant(&self, storage: Storage) -> bool {
        match self.side(storage) {
            Side::Varying => storage == Storage::Output || !self.allows(Feature::NoInvariantInputs),
            Side::FragmentOutput => self.allows(Feature::InvariantFragmentOutputs),
            Side::Attribute | Side::Other => false,
        }
    }

    /// The layout qualifiers that a variable may have outside a block, or as a member of a block of varyings.
    fn layouts_of(&self, qualifiers: &Qualifiers, storage: Storage, ty: &Type) -> LayoutKinds {
        let place = LayoutKinds::LOCATION | LayoutKinds::COMPONENT;
        match (self.side(storage), storage, ty.innermost()) {
            (Side::Attribute, ..) if qualifiers.storage == Some(Qualifier::In) => place,
            (Side::FragmentOutput, ..) => place | LayoutKinds::INDEX,
            (Side::Varying, Storage::Output, _) => place | self.capture_layouts(),
            (Side::Varying, ..) => place,
            (_, Storage::Uniform, Type::Sampler(_)) => LayoutKinds::LOCATION | LayoutKinds::BINDING,
            (_, Storage::Uniform, Type::Image(_)) => LayoutKinds::LOCATION | LayoutKinds::BINDING | LayoutKinds::FORMAT,
            (_, Storage::Uniform, Type::Counter) => LayoutKinds::BINDING | LayoutKinds::OFFSET,
            (_, Storage::Uniform, _) => LayoutKinds::LOCATION,
            _ => LayoutKinds::empty(),
        }
    }

    /// Checks a new variable or block member, and makes it.
    pub(super) fn qualified(
        &mut self,
        name: Token,
        qualifiers: Qualifiers,
        storage: Storage,
        ty: Type,
    ) -> Result<Variable> {
        let (at, side) = (name.at, self.side(storage));
        let Qualifiers { layout, invariant, interpolation, auxiliary, precision, memory, .. } = qualifiers;
        if ty == Type::Void || ty.is_unsized_within() {
            fail!(at, "a variable cannot be `{ty}`");
        }
        if ty.has_opaque() && storage != Storage::Uniform {
            fail!(at, "`{ty}` must be a uniform or a parameter");
        }
        if qualifiers.subroutine != matches!(ty.innermost(), Type::Subroutine(_)) {
            fail!(at, "only a subroutine uniform can be `{ty}`");
        }
        if !memory.is_empty() && storage != Storage::Buffer && !matches!(ty.innermost(), Type::Image(_)) {
            fail!(at, "only images and buffer variables have memory qualifiers");
        }
        if invariant && !self.can_be_invariant(storage) {
            fail!(at, "`{}` cannot be invariant", name.text);
        }
        if self.module.stage() == Stage::Compute && side == Side::Varying {
            fail!(at, "a compute shader has no inputs or outputs of its own");
        }
        self.check_interpolation(at, &qualifiers, storage, &ty)?;
        let per_vertex = self.is_arrayed(storage) && auxiliary != Some(Auxiliary::Patch);
        self.check_interface_type(at, storage, if per_vertex { ty.element_or_self() } else { &ty })?;
        layout.allow_only(at, self.layouts_of(&qualifiers, storage, &ty))?;
        if layout.index.is_some() {
            self.require(at, Feature::OutputIndices, "`index`")?;
        }
        if layout.index.is_some_and(|index| index > 1 || layout.location.is_none()) {
            fail!(at, "`index` must be 0 or 1, and needs a `location`");
        }
        match side {
            Side::Varying if layout.location.is_some() => {
                self.require(at, Feature::VaryingLocations, "a varying's `location`")?
            }
            Side::Attribute | Side::FragmentOutput if layout.location.is_some() => {
                self.require(at, Feature::ExplicitLocations, "`location`")?
            }
            _ => {}
        }
        let ty = if matches!(storage, Storage::Buffer | Storage::Local) { ty } else { within_limit(at, ty)? };
        let (precision, Layout { location, index, component, binding, offset, format, .. }) =
            (self.precision(at, &ty, precision)?, layout);
        let mut variable = Variable {
            invariant,
            interpolation,
            auxiliary,
            precision,
            location,
            index,
            component,
            binding,
            offset,
            format,
            memory,
            per_vertex,
            ..Variable::new(name.text, ty, storage)
        };
        variable.read_only |= qualifiers.constant || memory.contains(Memory::READ_ONLY);
        self.check_component(at, &variable)?;
        match storage {
            Storage::Output => self.place_output(at, &mut variable, &layout)?,
            Storage::Uniform => self.place_uniform(at, &mut variable)?,
            _ => {}
        }
        Ok(variable)
    }

    /// No operation of the whole shader is then fused, reordered or left out.
    pub fn note_precise(&mut self) {
        self.body.traits |= Traits::EXACT;
    }

    fn check_interpolation(&self, at: Position, qualifiers: &Qualifiers, storage: Storage, ty: &Type) -> Result<()> {
        let (Qualifiers { interpolation, auxiliary, .. }, is_varying) =
            (*qualifiers, self.side(storage) == Side::Varying);
        if (auxiliary.is_some() || interpolation != Interpolation::Default) && !is_varying {
            fail!(at, "only a varying is interpolated");
        }
        let has_patches = matches!(
            (self.module.stage(), storage),
            (Stage::TessControl, Storage::Output) | (Stage::TessEvaluation, Storage::Input)
        );
        if auxiliary == Some(Auxiliary::Patch) && !has_patches {
            fail!(at, "only what passes between the tessellation stages can be `patch`");
        }
        let is_old =
            qualifiers.storage == Some(Qualifier::Varying) && !self.language().enabled.has(Extension::GpuShader4);
        if is_old && (interpolation != Interpolation::Default || auxiliary == Some(Auxiliary::Sample)) {
            fail!(at, "an interpolation qualifier goes with `in` or `out`, not with `varying`");
        }
        let needs_flat = match storage {
            Storage::Input => self.module.stage() == Stage::Fragment,
            _ => self.allows(Feature::FlatIntegerOutputs),
        };
        if is_varying
            && needs_flat
            && interpolation != Interpolation::Flat
            && [Base::Int, Base::Uint, Base::Double].into_iter().any(|base| ty.has_base(base))
        {
            fail!(at, "a varying that holds integers or doubles must be `flat`");
        }
        Ok(())
    }

    /// GLSL ES 3.20, section 4.3.6: outside a block, what a patch has is as flat as a fragment shader's input.
    pub(super) fn check_lone_patch(&self, at: Position, Variable { ty, auxiliary, .. }: &Variable) -> Result<()> {
        if *auxiliary == Some(Auxiliary::Patch) && nests_structs(ty) && !self.allows(Feature::NestedVaryings) {
            fail!(at, "a patch's variable cannot be `{ty}` in {}", self.version());
        }
        Ok(())
    }

    fn check_interface_type(&self, at: Position, storage: Storage, ty: &Type) -> Result<()> {
        let side = self.side(storage);
        let has_doubles = side == Side::Varying || (side == Side::Attribute && self.allows(Feature::DoubleAttributes));
        let is_number = |base: Base| {
            base == Base::Float
                || (base == Base::Double && has_doubles)
                || (base.is_integer() && self.allows(Feature::Integers))
        };
        let (fits, what) = match (side, ty.innermost()) {
            (Side::Other, _) => return Ok(()),
            _ if self.version().es && ty.element_or_self().is_array() => (false, "an input or output"),
            (Side::Attribute, element) => {
                let may_be_array = self.allows(Feature::AttributeArrays);
                (
                    element.shape().is_some_and(|shape| is_number(shape.base)) && (may_be_array || !ty.is_array()),
                    "an attribute",
                )
            }
            (Side::FragmentOutput, element) => {
                (element.shape().is_some_and(|shape| is_number(shape.base) && !shape.is_matrix()), "a fragment output")
            }
            (Side::Varying, Type::Struct(_)) => {
                let may_nest = self.version().es && self.passes_between_vertices(storage);
                let feature =
                    if nests_structs(ty) && !may_nest { Feature::NestedVaryings } else { Feature::StructVaryings };
                (self.allows(feature) && !ty.has_base(Base::Bool), "a varying")
            }
            (Side::Varying, element) => (element.shape().is_some_and(|shape| is_number(shape.base)), "a varying"),
        };
        if !fits {
            fail!(at, "{what} cannot be `{ty}` in {}", self.version());
        }
        Ok(())
    }
}
