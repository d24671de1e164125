//! What a context offers: its version, its extensions, and the commands and enumerants that come with them.
//!
//! `build.rs` takes those from the registry. Each command checks that it belongs to the context before it runs.
//! Outside the compatibility profile it checks its enumerants too, so a table needs no column for each API.

mod caps;

use std::fmt;

pub use caps::MOST_EXTENSIONS;
use caps::VERSION_CAP;

use super::prelude::*;
use crate::pipeline::CLIP_PLANES;

include!(concat!(env!("OUT_DIR"), "/offers.rs"));

/// A kind of context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    /// OpenGL with all that it ever had.
    Compatibility,
    Core,
    /// The core profile, less what is deprecated there.
    ForwardCompatible,
    Es1,
    /// OpenGL ES 2 and later.
    Es2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub u8, pub u8);

impl Version {
    /// Whether a specification of OpenGL has this number.
    pub fn is_of_opengl(self) -> bool {
        matches!(self, Version(1, 0..=5) | Version(2, 0..=1) | Version(3, 0..=3) | Version(4, 0..=6))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}.{}", self.0, self.1)
    }
}

const NEWEST: Version = Version(4, 5);

/// Under a lower cap a context claims less, but its commands still work, as programs of that age never checked.
const LEAST_WORKING: Version = Version(2, 1);

impl Api {
    pub fn is_es(self) -> bool {
        matches!(self, Api::Es1 | Api::Es2)
    }

    pub fn is_core(self) -> bool {
        matches!(self, Api::Core | Api::ForwardCompatible)
    }

    /// The version of every context of this kind. OpenGL ES follows the cap on OpenGL.
    pub fn version(self) -> Version {
        let desktop = VERSION_CAP.map_or(NEWEST, |cap| cap.min(NEWEST));
        match self {
            Api::Es1 => Version(1, 1),
            Api::Es2 if desktop < Version(3, 3) => Version(2, 0),
            Api::Es2 if desktop < Version(4, 3) => Version(3, 0),
            Api::Es2 if desktop < Version(4, 5) => Version(3, 1),
            Api::Es2 => Version(3, 2),
            _ => desktop,
        }
    }

    fn offers(self, version: Version) -> impl Iterator<Item = &'static Offer> {
        let applies = move |offer: &Offer| {
            if self.is_core() { offer.api == Api::Compatibility && offer.in_core } else { offer.api == self }
        };
        OFFERS.iter().filter(move |offer| applies(offer) && offer.since <= version)
    }

    /// Oldest first.
    pub fn extensions(self) -> impl Iterator<Item = &'static str> {
        self.offers(self.version()).filter(|offer| offer.is_extension).map(|offer| offer.name)
    }
}

/// Whether some context has the version or extension with this name.
pub fn is_offered(name: &str) -> bool {
    [Api::Compatibility, Api::Es1, Api::Es2]
        .into_iter()
        .any(|api| api.offers(api.version()).any(|offer| offer.name == name))
}

/// A version or an extension, in one API.
struct Offer {
    feature: Feature,
    name: &'static str,
    api: Api,
    since: Version,
    is_extension: bool,
    in_core: bool,
    commands: &'static [u16],
    enums: &'static [u16],
}

pub struct CommandInfo {
    pub name: &'static str,
    /// Its place in `Features::commands`.
    pub number: u16,
}

impl CommandInfo {
    /// Something other than a GL command, which every context allows.
    pub const fn other(name: &'static str) -> CommandInfo {
        CommandInfo { name, number: 0 }
    }
}

pub struct Features {
    pub api: Api,
    pub version: Version,
    features: [bool; FEATURES],
    commands: [bool; COMMANDS],
    /// A bit for each value below 2^16.
    enums: Box<[u64]>,
}

impl Features {
    pub fn new(api: Api) -> Features {
        let (version, enums) = (api.version(), vec![0; 1 << 10].into());
        let mut all = Features { api, version, features: [false; FEATURES], commands: [false; COMMANDS], enums };
        all.commands[0] = true;
        for offer in api.offers(if api == Api::Compatibility { version.max(LEAST_WORKING) } else { version }) {
            all.features[offer.feature as usize] = true;
            all.set(offer.commands, offer.enums, true);
        }
        match api {
            Api::Compatibility => {}
            Api::Core | Api::ForwardCompatible => all.set(LEGACY_COMMANDS, LEGACY_ENUMS, false),
            Api::Es1 => (0..CLIP_PLANES as u16).for_each(|plane| all.set(&[], &[GL_CLIP_PLANE0 as u16 + plane], true)),
            // Not in the specification, but Mesa answers them and programs rely on that.
            Api::Es2 => all.set(&[], &[GL_MAX_CLIP_PLANES as u16, GL_TEXTURE_COMPRESSED_IMAGE_SIZE as u16], true),
        }
        all
    }

    fn set(&mut self, commands: &[u16], enums: &[u16], present: bool) {
        commands.iter().for_each(|&number| self.commands[usize::from(number)] = present);
        for &value in enums {
            let word = &mut self.enums[usize::from(value / 64)];
            *word = *word & !(1 << (value % 64)) | u64::from(present) << (value % 64);
        }
    }

    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.features[feature as usize]
    }
}

impl Context {
    pub fn api(&self) -> Api {
        self.features.api
    }

    #[inline]
    pub fn is_es(&self) -> bool {
        self.api().is_es()
    }

    /// Whether there is fixed-function shading: matrices, lights and texture environments.
    #[inline]
    pub(super) fn has_fixed_function(&self) -> bool {
        matches!(self.api(), Api::Compatibility | Api::Es1)
    }

    #[inline]
    pub fn supports(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }

    /// Whether this is OpenGL 3.0, OpenGL ES 3.0 or later.
    #[inline]
    pub fn is_version_3(&self) -> bool {
        self.features.version >= Version(3, 0)
    }

    #[inline]
    pub fn has_command(&self, command: &CommandInfo) -> bool {
        self.features.commands[usize::from(command.number)]
    }

    /// Whether a version or extension of this context has a name for the value.
    #[inline]
    pub(super) fn knows(&self, value: GLenum) -> bool {
        self.features.enums.get(value as usize / 64).is_some_and(|word| word >> (value % 64) & 1 != 0)
    }

    /// Passes `value` through if the context knows it.
    #[inline]
    pub(super) fn known(&self, argument: &'static str, value: GLenum) -> Result<GLenum> {
        if self.knows(value) { Ok(value) } else { Err(Error::bad_enum(argument, value)) }
    }

    /// Checks a command's enumerants. The compatibility profile leaves that to the command, since a display list
    /// must keep the error for later.
    #[inline]
    pub fn screen<const N: usize>(&self, arguments: [(&'static str, GLenum); N]) -> Result {
        if self.api() == Api::Compatibility { Ok(()) } else { self.screen_all(&arguments) }
    }

    #[inline(never)]
    fn screen_all(&self, arguments: &[(&'static str, GLenum)]) -> Result {
        arguments.iter().try_for_each(|&(argument, value)| self.known(argument, value).map(drop))
    }
}
