//! Versions of the language, and what each allows. A new version is a new row in each of these answers.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    Fragment,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Vertex { "vertex" } else { "fragment" })
    }
}

/// The kind of context that a shader is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Desktop,
    Embedded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    pub number: u32,
    pub es: bool,
}

impl Version {
    const ES_100: Self = Self { number: 100, es: true };

    /// The versions that a context takes. The first applies to a shader with no `#version`.
    pub fn supported(dialect: Dialect) -> &'static [Self] {
        match dialect {
            Dialect::Desktop => &[Self { number: 110, es: false }, Self { number: 120, es: false }, Self::ES_100],
            Dialect::Embedded => &[Self::ES_100],
        }
    }

    /// Whether this is desktop GLSL of at least that number.
    pub fn since(self, number: u32) -> bool {
        !self.es && self.number >= number
    }

    /// Whether a word may not name anything, because it is a keyword or is set aside to become one.
    pub fn reserves(self, word: &str) -> bool {
        match word {
            "attribute"
            | "const"
            | "uniform"
            | "varying"
            | "break"
            | "continue"
            | "do"
            | "for"
            | "while"
            | "if"
            | "else"
            | "in"
            | "out"
            | "inout"
            | "true"
            | "false"
            | "discard"
            | "return"
            | "struct"
            | "asm"
            | "class"
            | "union"
            | "enum"
            | "typedef"
            | "template"
            | "this"
            | "packed"
            | "goto"
            | "switch"
            | "default"
            | "inline"
            | "noinline"
            | "volatile"
            | "public"
            | "static"
            | "extern"
            | "external"
            | "interface"
            | "long"
            | "short"
            | "double"
            | "half"
            | "fixed"
            | "unsigned"
            | "input"
            | "output"
            | "hvec2"
            | "hvec3"
            | "hvec4"
            | "dvec2"
            | "dvec3"
            | "dvec4"
            | "fvec2"
            | "fvec3"
            | "fvec4"
            | "sampler1D"
            | "sampler3D"
            | "sampler1DShadow"
            | "sampler2DShadow"
            | "sampler2DRect"
            | "sampler3DRect"
            | "sampler2DRectShadow"
            | "sizeof"
            | "cast"
            | "namespace"
            | "using" => true,
            "invariant" | "lowp" | "mediump" | "highp" | "precision" => self.es || self.since(120),
            "centroid" => self.since(120),
            "flat" | "superp" => self.es,
            _ => false,
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "GLSL {}{}.{:02}", if self.es { "ES " } else { "" }, self.number / 100, self.number % 100)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extension {
    DrawBuffers,
    TextureRectangle,
    ShaderTextureLod,
    StandardDerivatives,
}

impl Extension {
    const ALL: [Self; 4] =
        [Self::DrawBuffers, Self::TextureRectangle, Self::ShaderTextureLod, Self::StandardDerivatives];

    pub fn available(version: Version) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |&extension| version.es == (extension == Self::StandardDerivatives))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::DrawBuffers => "GL_ARB_draw_buffers",
            Self::TextureRectangle => "GL_ARB_texture_rectangle",
            Self::ShaderTextureLod => "GL_ARB_shader_texture_lod",
            Self::StandardDerivatives => "GL_OES_standard_derivatives",
        }
    }

    /// Programs written before `#extension` was enforced use rectangle samplers without asking.
    pub fn is_on_by_default(self) -> bool {
        self == Self::TextureRectangle
    }
}
