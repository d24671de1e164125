//! What a context says of itself: its strings, version and profile.

use std::ffi::CString;

use once_cell::sync::{Lazy, OnceCell};

use crate::gl::inspect::SETTINGS;
use crate::gl::prelude::*;
use crate::gl::{Version, shaders};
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
    extensions: Vec<CString>,
    all_extensions: CString,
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
            Api::Desktop => format!("{version} (Compatibility Profile)"),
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
        let extensions = || api.extensions().take(SETTINGS.max_extensions);
        Strings {
            version: c_string(format!("{name} {ours}")),
            language: language.map(c_string),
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
        one_of("name", name, &[GL_EXTENSIONS])?;
        let extension = Strings::of(self.api()).extensions.get(index as usize);
        Ok(extension.ok_or(Error::value("index", index, "be less than GL_NUM_EXTENSIONS"))?.as_ptr().cast())
    }

    pub(super) fn get_identity(&self, pname: GLenum) -> Option<Answer> {
        let flag = |bit: GLbitfield, is_set: bool| if is_set { bit } else { 0 };
        Some(match pname {
            GL_MAJOR_VERSION => self.features.version.0.into(),
            GL_MINOR_VERSION => self.features.version.1.into(),
            GL_NUM_EXTENSIONS => Strings::of(self.api()).extensions.len().into(),
            GL_CONTEXT_PROFILE_MASK if self.api().is_core() => GL_CONTEXT_CORE_PROFILE_BIT.into(),
            GL_CONTEXT_PROFILE_MASK => GL_CONTEXT_COMPATIBILITY_PROFILE_BIT.into(),
            GL_CONTEXT_FLAGS => Answer::from(
                flag(GL_CONTEXT_FLAG_DEBUG_BIT, self.is_debug)
                    | flag(GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT, self.api() == Api::ForwardCompatible),
            ),
            _ => return None,
        })
    }
}
