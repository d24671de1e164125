//! glGetString. The extension lists have the oldest first, for programs that copy them into a buffer of fixed size.

use std::ffi::CString;

use once_cell::sync::Lazy;

use crate::gl::inspect::SETTINGS;
use crate::gl::prelude::*;
use crate::gl::{Api, shaders};
use crate::raster;

fn c_string(text: String) -> CString {
    CString::new(text).unwrap_or_default()
}

static RENDERER: Lazy<CString> = Lazy::new(|| {
    let threads = raster::thread_count();
    c_string(format!("Frisket ({}, {threads} thread{})", raster::backend_name(), if threads == 1 { "" } else { "s" }))
});
static EXTENSIONS: Lazy<CString> = Lazy::new(|| extension_string(include_str!("../extensions.txt")));
static ES1_EXTENSIONS: Lazy<CString> = Lazy::new(|| extension_string(include_str!("../extensions_es1.txt")));
static ES_EXTENSIONS: Lazy<CString> = Lazy::new(|| extension_string(include_str!("../extensions_es.txt")));

/// The space after the last name is for programs that search for a name and a space.
fn extension_string(list: &str) -> CString {
    c_string(list.lines().take(SETTINGS.max_extensions).flat_map(|name| [name, " "]).collect())
}

impl Context {
    pub fn get_string(&mut self, name: GLenum) -> Result<*const GLubyte> {
        self.es_allows(
            "name",
            name,
            &[GL_VENDOR, GL_RENDERER, GL_VERSION, GL_SHADING_LANGUAGE_VERSION, GL_EXTENSIONS],
        )?;
        let text: &[u8] = match (name, self.api()) {
            (GL_VENDOR, _) => b"Frisket\0",
            (GL_RENDERER, _) => RENDERER.to_bytes_with_nul(),
            (GL_VERSION, Api::Desktop) => concat!("2.1 Frisket ", env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
            (GL_VERSION, Api::Es1) => concat!("OpenGL ES-CM 1.1 Frisket ", env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
            (GL_VERSION, Api::Es2) => concat!("OpenGL ES 2.0 Frisket ", env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
            (GL_SHADING_LANGUAGE_VERSION, Api::Desktop) => b"1.20\0",
            (GL_SHADING_LANGUAGE_VERSION, Api::Es2) => b"OpenGL ES GLSL ES 1.00\0",
            (GL_EXTENSIONS, Api::Desktop) => EXTENSIONS.to_bytes_with_nul(),
            (GL_EXTENSIONS, Api::Es1) => ES1_EXTENSIONS.to_bytes_with_nul(),
            (GL_EXTENSIONS, Api::Es2) => ES_EXTENSIONS.to_bytes_with_nul(),
            _ => return shaders::get_string(self, name).ok_or(Error::bad_enum("name", name)),
        };
        Ok(text.as_ptr())
    }
}
