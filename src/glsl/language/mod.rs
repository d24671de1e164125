//! Versions of the language, and what each allows. Every such answer is a `Gate` in a table.

mod extensions;
mod features;
mod words;

use std::fmt;

pub use self::extensions::{Extension, Extensions};
pub use self::features::Feature;
pub use crate::pipeline::shader::ShaderStage as Stage;

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Vertex => "vertex",
            Self::TessControl => "tessellation control",
            Self::TessEvaluation => "tessellation evaluation",
            Self::Compute => "compute",
            Self::Geometry => "geometry",
            Self::Fragment => "fragment",
        })
    }
}

const DESKTOP_VERSIONS: [u16; 12] = [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450];
const ES_VERSIONS: [u16; 4] = [100, 300, 310, 320];

/// A version number that no shader has.
pub const NEVER: u16 = u16::MAX;

/// What a context lets its shaders use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    /// The newest version of each language, or zero for none.
    pub desktop: u16,
    pub es: u16,
    /// Whether the context has the fixed function.
    pub compatibility: bool,
    pub extensions: Extensions,
}

impl Dialect {
    /// All that the compiler knows, in the compatibility profile.
    pub const DESKTOP: Self = Self { desktop: 450, es: 320, compatibility: true, extensions: Extensions::ALL };
    /// All that the compiler knows, in OpenGL ES.
    pub const EMBEDDED: Self = Self { desktop: 0, compatibility: false, ..Self::DESKTOP };

    /// The first applies to a shader with no `#version`.
    pub fn versions(self) -> impl Iterator<Item = Version> {
        let desktop = DESKTOP_VERSIONS.map(|number| Version { number, es: false });
        let es = ES_VERSIONS.map(|number| Version { number, es: true });
        desktop
            .into_iter()
            .chain(es)
            .filter(move |version| version.number <= if version.es { self.es } else { self.desktop })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    pub number: u16,
    pub es: bool,
}

impl Version {
    /// As `#version` has it.
    pub fn spelling(self) -> String {
        format!("{}{}", self.number, if self.es && self.number > 100 { " es" } else { "" })
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "GLSL {}{}.{:02}", if self.es { "ES " } else { "" }, self.number / 100, self.number % 100)
    }
}

/// The versions and extensions that have something.
#[derive(Clone, Copy)]
pub struct Gate {
    /// For desktop GLSL, then for ES.
    since: [u16; 2],
    until: [u16; 2],
    extensions: Extensions,
}

pub const fn since(desktop: u16, es: u16) -> Gate {
    Gate { since: [desktop, es], until: [NEVER; 2], extensions: Extensions::NONE }
}

impl Gate {
    pub const ALWAYS: Gate = since(110, 100);

    pub const fn only_with(extension: Extension) -> Gate {
        since(NEVER, NEVER).or(extension)
    }

    pub const fn or(self, extension: Extension) -> Gate {
        Gate { extensions: self.extensions.with(extension), ..self }
    }

    /// These versions removed it, except from the compatibility profile.
    pub const fn until(self, desktop: u16, es: u16) -> Gate {
        Gate { until: [desktop, es], ..self }
    }

    /// What a shader of this version lacks, for a message.
    pub fn remedy(self, version: Version) -> String {
        let [desktop, es] = self.since;
        let needed = match self.since[usize::from(version.es)] {
            NEVER if version.es && desktop != NEVER => {
                Some(format!("desktop {}", Version { number: desktop, es: false }))
            }
            NEVER if es != NEVER => Some(Version { number: es, es: true }.to_string()),
            NEVER => None,
            number => Some(format!("`#version {}`", Version { number, ..version }.spelling())),
        };
        let extensions = self.extensions.usable_in(version).iter().map(|extension| extension.name().to_owned());
        needed.into_iter().chain(extensions).collect::<Vec<_>>().join(" or ")
    }
}

/// The language at one place in one shader.
#[derive(Clone, Copy)]
pub struct Language {
    pub version: Version,
    pub stage: Stage,
    pub dialect: Dialect,
    /// Whether `#version` asks for the compatibility profile, or is too old to know any other.
    pub compatibility: bool,
    pub enabled: Extensions,
}

impl Language {
    pub fn allows(self, gate: impl Into<Gate>) -> bool {
        let (gate, family, number) = (gate.into(), usize::from(self.version.es), self.version.number);
        let is_kept = number < gate.until[family] || self.compatibility || self.enabled.has(Extension::Compatibility);
        (number >= gate.since[family] && is_kept) || self.enabled.meets(gate.extensions)
    }

    /// The extensions that a shader may enable.
    pub fn available(self) -> Extensions {
        self.dialect.extensions.usable_in(self.version)
    }

    /// Whether a word may not name anything, because it is a keyword or is set aside to become one.
    pub fn reserves(self, word: &str) -> bool {
        words::reservation(word).is_some_and(|gate| self.allows(gate))
    }
}
