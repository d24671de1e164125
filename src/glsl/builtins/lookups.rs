//! The texture functions. Their names and overloads are so regular that a few rules stand for several hundred.

use super::{Overload, Target};
use crate::glsl::language::Extension::*;
use crate::glsl::language::{Feature, Gate, Language, NEVER, Stage, since};
use crate::glsl::samplers::{Sampler, strip_kind};
use crate::glsl::types::{Base, Type};
use crate::pipeline::TextureKind::{self, *};

/// What a lookup does, and so what follows its coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Implicit,
    Bias,
    Level,
    Gradients,
    Fetch,
    Size,
    Gather,
    /// A gather that names its component.
    GatherComponent,
    QueryLod,
    Levels,
    Samples,
}

impl Access {
    pub fn gathers(self) -> bool {
        matches!(self, Access::Gather | Access::GatherComponent)
    }
}

/// Its operands are the sampler, the coordinates, what the access needs, and the offset. Only a bias or a
/// component comes after that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookup {
    pub sampler: Sampler,
    pub access: Access,
    pub projective: bool,
    pub has_offset: bool,
    /// The offset is an array, with an element for each texel of a gather.
    pub four_offsets: bool,
}

impl Lookup {
    /// Whether the value that a shadow sampler compares with is an operand of its own, after the coordinates.
    pub fn has_separate_reference(self) -> bool {
        self.sampler.shadow
            && (self.access.gathers() || (self.sampler.kind == CubeArray && self.access == Access::Implicit))
    }

    fn gather_gate(self) -> Gate {
        match (
            self.four_offsets || self.sampler.kind == Rectangle,
            self.sampler.shadow || self.access == Access::GatherComponent,
        ) {
            (true, _) => Feature::DynamicOpaqueIndices.gate(),
            (_, true) => since(400, 310).or(GpuShader5),
            _ => since(400, 310).or(GpuShader5).or(TextureGather),
        }
    }

    /// Which of its `count` operands is the offset.
    pub fn offset_operand(self, count: usize) -> Option<usize> {
        self.has_offset
            .then(|| count - if matches!(self.access, Access::Bias | Access::GatherComponent) { 2 } else { 1 })
    }

    /// The coordinates and the layer.
    pub fn point_size(self) -> usize {
        self.sampler.coordinates() + usize::from(self.sampler.is_array())
    }

    /// Which component of the coordinates a shadow sampler compares with.
    pub fn reference_component(self) -> usize {
        self.point_size().max(2)
    }

    fn exists_in(self, language: Language) -> bool {
        let Sampler { kind, shadow, .. } = self.sampler;
        let is_array_shadow = shadow && matches!(kind, TwoDArray | CubeArray);
        let suits_access = match self.access {
            Access::Size => true,
            Access::Fetch => !shadow && !self.sampler.is_cube(),
            Access::GatherComponent if shadow => false,
            Access::Gather | Access::GatherComponent => {
                matches!(kind, TwoD | TwoDArray | Cube | CubeArray | Rectangle) && language.allows(self.gather_gate())
            }
            Access::QueryLod => self.sampler.has_levels() && language.stage == Stage::Fragment,
            Access::Levels => self.sampler.has_levels(),
            Access::Samples => self.sampler.is_multisampled(),
            Access::Gradients if shadow && kind == CubeArray => false,
            Access::Implicit if is_array_shadow && self.has_offset => language.allows(since(110, NEVER)),
            Access::Implicit | Access::Gradients => self.sampler.is_filtered(),
            Access::Bias => language.stage == Stage::Fragment && self.sampler.has_levels() && !is_array_shadow,
            Access::Level => self.sampler.has_levels() && !is_array_shadow && !(shadow && kind == Cube),
        };
        suits_access
            && self.sampler.exists_in(language)
            && (!self.projective || matches!(kind, OneD | TwoD | ThreeD | Rectangle))
            && (!self.has_offset || (self.sampler.is_filtered() && !self.sampler.is_cube()))
    }

    /// The sizes that its coordinates can have.
    fn coordinate_sizes(self) -> Vec<usize> {
        match (self.sampler.shadow, self.projective, self.point_size()) {
            _ if matches!(self.access, Access::Size | Access::Levels | Access::Samples) => vec![0],
            _ if self.access == Access::QueryLod => vec![self.sampler.coordinates()],
            (.., size) if self.has_separate_reference() => vec![size],
            (false, false, size) => vec![size],
            (true, false, _) => vec![self.reference_component() + 1],
            (false, true, size @ ..3) => vec![size + 1, 4],
            (_, true, _) => vec![4],
        }
    }

    fn overload(self, coordinate_size: usize, is_old: bool) -> Overload {
        let sampler = self.sampler;
        let [floats, ints] = [Base::Float, Base::Int].map(|base| move |size: usize| Type::vector(base, size as u8));
        let mut parameters = vec![Type::Sampler(sampler)];
        match self.access {
            Access::Implicit | Access::Bias | Access::Gather | Access::GatherComponent | Access::QueryLod => {
                parameters.push(floats(coordinate_size))
            }
            Access::Levels | Access::Samples => {}
            Access::Level => parameters.extend([coordinate_size, 1].map(floats)),
            Access::Gradients => {
                parameters.extend([coordinate_size, sampler.coordinates(), sampler.coordinates()].map(floats))
            }
            Access::Fetch if sampler.has_levels() || sampler.is_multisampled() => {
                parameters.extend([coordinate_size, 1].map(ints))
            }
            Access::Fetch => parameters.push(ints(coordinate_size)),
            Access::Size => parameters.extend(sampler.has_levels().then_some(Type::INT)),
        }
        parameters.extend(self.has_separate_reference().then_some(Type::FLOAT));
        let offset = if self.four_offsets { Type::array(ints(2), Some(4)) } else { ints(sampler.coordinates()) };
        parameters.extend(self.has_offset.then_some(offset));
        parameters.extend((self.access == Access::GatherComponent).then_some(Type::INT));
        parameters.extend((self.access == Access::Bias).then_some(Type::FLOAT));
        let result = match self.access {
            Access::Size => ints(sampler.kind.axes() + usize::from(sampler.is_array())),
            Access::Levels | Access::Samples => Type::INT,
            Access::QueryLod => floats(2),
            _ if sampler.shadow && !is_old && !self.access.gathers() => Type::FLOAT,
            _ => Type::vector(sampler.base, 4),
        };
        Overload { target: Target::Lookup(self), result, parameters }
    }
}

/// A name such as `shadow2DProjLod` or `textureGradOffset`, taken apart.
struct Name {
    accesses: &'static [Access],
    /// Only the names from before GLSL 1.30 have one.
    kind: Option<TextureKind>,
    says_shadow: bool,
    projective: bool,
    has_offset: bool,
    four_offsets: bool,
    says_arb: bool,
    /// For a name with no kind.
    gate: Gate,
    /// An array of cubes has no older functions, so its extension brings the usual ones to any version.
    comes_with_cube_arrays: bool,
}

impl Name {
    /// The gathers and queries, whose names do not combine with other parts.
    fn irregular(name: &str) -> Option<Name> {
        let (accesses, gate): (&[Access], _) = match name {
            "textureGather" | "textureGatherOffset" | "textureGatherOffsets" => {
                (&[Access::Gather, Access::GatherComponent], Gate::ALWAYS)
            }
            "textureQueryLod" => (&[Access::QueryLod], since(400, NEVER).or(TextureQueryLod)),
            "textureQueryLOD" => (&[Access::QueryLod], Gate::only_with(TextureQueryLod)),
            "textureQueryLevels" => (&[Access::Levels], since(430, NEVER).or(TextureQueryLevels)),
            "textureSamples" => (&[Access::Samples], since(450, NEVER).or(ShaderTextureImageSamples)),
            _ => return None,
        };
        let (has_offset, four_offsets) = (name.contains("Offset"), name.ends_with("Offsets"));
        Some(Name {
            accesses,
            kind: None,
            says_shadow: false,
            projective: false,
            has_offset,
            four_offsets,
            says_arb: false,
            gate,
            comes_with_cube_arrays: false,
        })
    }

    fn parse(name: &str) -> Option<Name> {
        let (stem, rest) = ["textureSize", "texture", "shadow", "texelFetch"]
            .into_iter()
            .find_map(|stem| Some((stem, name.strip_prefix(stem)?)))?;
        let (kind, mut rest) = strip_kind(rest).map_or((None, rest), |(kind, rest)| (Some(kind), rest));
        let mut accept = |part| rest.strip_prefix(part).map(|after| rest = after).is_some();
        let [projective, level, gradients, has_offset, says_arb] =
            ["Proj", "Lod", "Grad", "Offset", "ARB"].map(&mut accept);
        let accesses: &[Access] = match (stem, level, gradients) {
            ("textureSize", false, false) if !projective && !has_offset => &[Access::Size],
            ("texelFetch", false, false) if !projective => &[Access::Fetch],
            ("textureSize" | "texelFetch", ..) | (_, true, true) => return None,
            (_, true, _) => &[Access::Level],
            (_, _, true) => &[Access::Gradients],
            _ => &[Access::Implicit, Access::Bias],
        };
        let says_shadow = stem == "shadow";
        let is_valid = rest.is_empty()
            && kind != Some(CubeArray)
            && (kind.is_some() || !(says_shadow || says_arb))
            && (!says_arb || (gradients && !has_offset));
        is_valid.then_some(Name {
            accesses,
            kind,
            says_shadow,
            projective,
            has_offset,
            four_offsets: false,
            says_arb,
            gate: since(130, 300),
            comes_with_cube_arrays: true,
        })
    }

    fn names(&self, Lookup { sampler, access, .. }: Lookup, language: Language) -> bool {
        let Some(kind) = self.kind else {
            return language.allows(self.gate) || self.comes_with_cube_arrays && sampler.kind == CubeArray;
        };
        if kind != sampler.kind || (sampler.shadow != self.says_shadow && access != Access::Size) {
            return false;
        }
        let is_basic = sampler.base == Base::Float && !self.has_offset && !(sampler.shadow && kind == Cube);
        let in_old_language = match access {
            Access::Gradients if self.says_arb => {
                return is_basic && !sampler.is_array() && language.allows(Gate::only_with(ShaderTextureLod));
            }
            Access::Gradients | Access::Fetch | Access::Size => false,
            Access::Level if language.stage == Stage::Fragment => {
                language.allows(since(130, NEVER).or(ShaderTextureLod))
            }
            _ => true,
        };
        let gate = if sampler.is_array() { Gate::only_with(TextureArray) } else { Gate::ALWAYS.until(420, 300) };
        (is_basic && in_old_language && language.allows(gate)) || language.allows(Gate::only_with(GpuShader4))
    }
}

pub fn overloads(name: &str, language: Language) -> Vec<Overload> {
    let Some(name) = Name::irregular(name).or_else(|| Name::parse(name)) else { return Vec::new() };
    let mut found = Vec::new();
    for sampler in Sampler::all() {
        for &access in name.accesses {
            let lookup = Lookup {
                sampler,
                access,
                projective: name.projective,
                has_offset: name.has_offset,
                four_offsets: name.four_offsets,
            };
            if name.names(lookup, language) && lookup.exists_in(language) {
                found.extend(
                    lookup.coordinate_sizes().into_iter().map(|size| lookup.overload(size, name.kind.is_some())),
                );
            }
        }
    }
    found
}
