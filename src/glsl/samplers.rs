//! The sampler types, and the versions that have each.

use std::fmt;

use super::language::Extension::*;
use super::language::{Feature, Gate, Language, NEVER, since};
use super::types::Base;
use crate::pipeline::TextureKind::{self, *};

/// As in the names of types and lookup functions. A name comes before any that it starts with.
const KINDS: [(&str, TextureKind, Gate); 11] = [
    ("1DArray", OneDArray, since(130, NEVER).or(TextureArray).or(GpuShader4)),
    ("1D", OneD, since(110, NEVER)),
    ("2DArray", TwoDArray, since(130, 300).or(TextureArray).or(GpuShader4)),
    ("2DMSArray", MultisampleArray, since(150, 320).or(TextureMultisample).or(EsMultisampleArray)),
    ("2DMS", Multisample, since(150, 310).or(TextureMultisample)),
    ("2DRect", Rectangle, since(140, NEVER).or(TextureRectangle)),
    ("2D", TwoD, Gate::ALWAYS),
    ("3D", ThreeD, since(110, 300).or(EsTexture3D)),
    ("CubeArray", CubeArray, since(400, 320).or(TextureCubeMapArray).or(EsTextureCubeMapArray)),
    ("Cube", Cube, Gate::ALWAYS),
    ("Buffer", Buffer, since(140, 320).or(GpuShader4).or(EsTextureBuffer)),
];
const BASES: [Base; 3] = [Base::Float, Base::Int, Base::Uint];

/// Splits a kind off the start of a name.
pub fn strip_kind(name: &str) -> Option<(TextureKind, &str)> {
    KINDS.iter().find_map(|&(prefix, kind, _)| Some((kind, name.strip_prefix(prefix)?)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampler {
    pub kind: TextureKind,
    /// Of its texels.
    pub base: Base,
    pub shadow: bool,
}

impl Sampler {
    pub fn new(kind: TextureKind, base: Base, shadow: bool) -> Option<Self> {
        let sampler = Self { kind, base, shadow };
        (!shadow || (base == Base::Float && kind != ThreeD && sampler.is_filtered())).then_some(sampler)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        // Collected, since valgrind objects to the code that nested flattening is optimized into.
        let mut all = Vec::new();
        for &(_, kind, _) in KINDS.iter() {
            all.extend(BASES.into_iter().filter_map(|base| Self::new(kind, base, false)));
            all.extend(Self::new(kind, Base::Float, true));
        }
        all.into_iter()
    }

    /// `stem` is "sampler" or "image".
    pub fn named(word: &str, stem: &str) -> Option<Self> {
        let (base, rest) =
            BASES.into_iter().find_map(|base| Some((base, word.strip_prefix(base.prefix())?.strip_prefix(stem)?)))?;
        match strip_kind(rest)? {
            (kind, suffix @ ("" | "Shadow")) => Self::new(kind, base, !suffix.is_empty()),
            _ => None,
        }
    }

    pub fn exists_in(self, language: Language) -> bool {
        let flavour = match (self.shadow, self.base, self.kind) {
            (true, _, Cube) => since(130, 300).or(GpuShader4),
            (true, ..) => since(110, 300),
            (_, Base::Float, _) => Gate::ALWAYS,
            (.., Rectangle) => since(140, NEVER).or(GpuShader4),
            _ => Feature::Integers.gate(),
        };
        language.allows(flavour) && KINDS.iter().any(|&(_, kind, gate)| kind == self.kind && language.allows(gate))
    }

    pub fn exists_as_image(self, language: Language) -> bool {
        let in_es = !self.is_multisampled() && self.exists_in(language);
        !self.shadow && language.allows(Feature::Images) && (in_es || !language.version.es)
    }

    pub fn is_cube(self) -> bool {
        matches!(self.kind, Cube | CubeArray)
    }

    /// Those of a point or a direction, without the layer.
    pub fn coordinates(self) -> usize {
        if self.is_cube() { 3 } else { self.kind.axes() }
    }

    pub fn is_array(self) -> bool {
        matches!(self.kind, OneDArray | TwoDArray | MultisampleArray | CubeArray)
    }

    pub fn is_multisampled(self) -> bool {
        matches!(self.kind, Multisample | MultisampleArray)
    }

    pub fn is_filtered(self) -> bool {
        self.kind != Buffer && !self.is_multisampled()
    }

    pub fn has_levels(self) -> bool {
        self.is_filtered() && self.kind != Rectangle
    }
}

impl fmt::Display for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let kind = KINDS.iter().find(|row| row.1 == self.kind).map_or("", |row| row.0);
        write!(f, "{}sampler{kind}{}", self.base.prefix(), if self.shadow { "Shadow" } else { "" })
    }
}
