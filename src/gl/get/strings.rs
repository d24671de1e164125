//! What a context says of itself: its strings, version and profile.

use std::ffi::CString;

use once_cell::sync::{Lazy, OnceCell};

use crate::gl::features::MOST_EXTENSIONS;
use crate::gl::prelude::*;
use crate::gl::{Feature, Version, shaders};
use crate::raster;

fn c_string(text: impl Into<Vec<u8>>) -> CString {
    CString::new(text).unwrap_or_default()
}

pub static RENDERER: Lazy<CString> = Lazy::new(|| {
    let threads = raster::thread_count();
    c_string(format!("Frisket ({}, {threads} thread{})", raster::backend_name(), if threads == 1 { "" } else { "s" }))
});
/// Programs keep these pointers past the end of the context, so they are made once for each kind.
struct Strings {
    version: CString,
    language: Option<CString>,
    /// What may follow `#version`.
    languages: Vec<CString>,
    extensions: Vec<CString>,
    all_extensions: CString,
}

/// For OpenGL 4.3 and later. The empty one stands for a shader with no `#version`.
fn languages(api: Api) -> Vec<String> {
    let Version(major, minor) = api.version();
    let newest = 100 * u16::from(major) + 10 * u16::from(minor);
    let (profiles, old): (&[_], &[_]) = match api {
        Api::Compatibility => (&["core", "compatibility"], &["140", "130", "120", "110", ""]),
        _ => (&["core"], &["140"]),
    };
    let numbers = [450, 440, 430, 420, 410, 400, 330, 150].into_iter().filter(|&number| number <= newest);
    let with_profiles = numbers.flat_map(|number| profiles.iter().map(move |profile| format!("{number} {profile}")));
    let es = &["320 es", "310 es", "300 es", "100"][if newest < 450 { 2 } else { 0 }..];
    with_profiles.chain(old.iter().chain(es).map(|&name| name.into())).collect()
}

impl Strings {
    fn of(api: Api) -> &'static Strings {
        static ALL: [OnceCell<Strings>; Api::Es2 as usize + 1] = [const { OnceCell::new() }; _];
        ALL[api as usize].get_or_init(|| Strings::new(api))
    }

    fn new(api: Api) -> Strings {
        let (version @ Version(major, minor), ours) = (api.version(), concat!("Frisket ", env!("CARGO_PKG_VERSION")));
        let name = match api {
            Api::Es1 => format!("OpenGL ES-CM {version}"),
            Api::Es2 => format!("OpenGL ES {version}"),
            _ if version < Version(3, 2) => version.to_string(),
            Api::Compatibility => format!("{version} (Compatibility Profile)"),
            _ => format!("{version} (Core Profile)"),
        };
        let language = match (api, version) {
            (Api::Es1, _) => None,
            (Api::Es2, Version(2, _)) => Some("OpenGL ES GLSL ES 1.00".into()),
            (Api::Es2, _) => Some(format!("OpenGL ES GLSL ES {version}0")),
            (_, Version(..2, _)) => Some("1.10".into()),
            (_, Version(2, _)) => Some(format!("1.{}0", minor + 1)),
            (_, Version(3, ..3)) => Some(format!("1.{}0", minor + 3)),
            _ => Some(format!("{major}.{minor}0")),
        };
        let extensions = || api.extensions().take(*MOST_EXTENSIONS);
        Strings {
            version: c_string(format!("{name} {ours}")),
            language: language.map(c_string),
            languages: languages(api).into_iter().map(c_string).collect(),
            extensions: extensions().map(c_string).collect(),
            // The space after the last name is for programs that search for a name and a space.
            all_extensions: c_string(extensions().flat_map(|name| [name, " "]).collect::<String>()),
        }
    }
}

impl Context {
    pub fn get_string(&mut self, name: GLenum) -> Result<*const GLubyte> {
        let strings = Strings::of(self.api());
        let text = match (name, &strings.language) {
            (GL_VENDOR, _) => c"Frisket",
            (GL_RENDERER, _) => &RENDERER,
            (GL_VERSION, _) => &strings.version,
            (GL_SHADING_LANGUAGE_VERSION, Some(language)) => language,
            (GL_EXTENSIONS, _) if !self.api().is_core() => &strings.all_extensions,
            _ => return shaders::get_string(self, name).ok_or(Error::bad_enum("name", name)),
        };
        Ok(text.as_ptr().cast())
    }

    pub fn get_indexed_string(&self, name: GLenum, index: GLuint) -> Result<*const GLubyte> {
        let list = match name {
            GL_EXTENSIONS => &Strings::of(self.api()).extensions,
            GL_SHADING_LANGUAGE_VERSION if self.supports(Feature::VERSION_4_3) => &Strings::of(self.api()).languages,
            _ => return Err(Error::bad_enum("name", name)),
        };
        Ok(list
            .get(index as usize)
            .ok_or(Error::value("index", index, "be less than the number of strings"))?
            .as_ptr()
            .cast())
    }

    pub(super) fn get_identity(&self, pname: GLenum) -> Option<Answer> {
        let flag = |bit: GLbitfield, is_set: bool| if is_set { bit } else { 0 };
        Some(match pname {
            GL_MAJOR_VERSION => self.features.version.0.into(),
            GL_MINOR_VERSION => self.features.version.1.into(),
            GL_NUM_EXTENSIONS => Strings::of(self.api()).extensions.len().into(),
            GL_NUM_SHADING_LANGUAGE_VERSIONS => Strings::of(self.api()).languages.len().into(),
            GL_CONTEXT_ROBUST_ACCESS => self.options.robust_access.into(),
            GL_RESET_NOTIFICATION_STRATEGY if self.options.notifies_of_resets => GL_LOSE_CONTEXT_ON_RESET.into(),
            GL_RESET_NOTIFICATION_STRATEGY => GL_NO_RESET_NOTIFICATION.into(),
            GL_CONTEXT_RELEASE_BEHAVIOR if self.options.releases_without_flush => GL_NONE.into(),
            GL_CONTEXT_RELEASE_BEHAVIOR => GL_CONTEXT_RELEASE_BEHAVIOR_FLUSH.into(),
            GL_CONTEXT_PROFILE_MASK if self.api().is_core() => GL_CONTEXT_CORE_PROFILE_BIT.into(),
            GL_CONTEXT_PROFILE_MASK => GL_CONTEXT_COMPATIBILITY_PROFILE_BIT.into(),
            GL_CONTEXT_FLAGS => Answer::from(
                flag(GL_CONTEXT_FLAG_DEBUG_BIT, self.options.debug)
                    | flag(GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT, self.options.robust_access)
                    | flag(GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT, self.api() == Api::ForwardCompatible),
            ),
            _ => return None,
        })
    }
}
