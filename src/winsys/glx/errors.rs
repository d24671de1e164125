//! The errors of GLX, and the numbers by which a program knows them.

use x11rb::protocol::xproto;

use crate::image::OutOfMemory;
use crate::winsys::context::Busy;
use crate::winsys::x11::{ExtensionCodes, Host};

/// An X error, by its name without `Bad`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Error {
    Value,
    Window,
    Pixmap,
    Font,
    Match,
    Access,
    Alloc,
    GlxContext,
    GlxDrawable,
    GlxPixmap,
    GlxConfig,
    GlxPbuffer,
    GlxWindow,
    GlxProfile,
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::Alloc
    }
}

impl From<Busy> for Error {
    fn from(_: Busy) -> Self {
        Self::Access
    }
}

/// For a server with no GLX of its own. Servers hand numbers out from the bottom, so the top is free.
const SPARE_CODES: ExtensionCodes = ExtensionCodes { opcode: 255, first_event: 110, first_error: 240 };

pub fn codes(host: &Host) -> ExtensionCodes {
    host.server.glx_codes().unwrap_or(SPARE_CODES)
}

impl Error {
    /// `request` is the number of the GLX request that would have failed.
    pub fn report(self, host: &Host, request: u8) {
        let ExtensionCodes { opcode, first_error, .. } = codes(host);
        let code = match self {
            Self::Value => xproto::VALUE_ERROR,
            Self::Window => xproto::WINDOW_ERROR,
            Self::Pixmap => xproto::PIXMAP_ERROR,
            Self::Font => xproto::FONT_ERROR,
            Self::Match => xproto::MATCH_ERROR,
            Self::Access => xproto::ACCESS_ERROR,
            Self::Alloc => xproto::ALLOC_ERROR,
            Self::GlxContext => first_error,
            Self::GlxDrawable => first_error + 2,
            Self::GlxPixmap => first_error + 3,
            Self::GlxConfig => first_error + 9,
            Self::GlxPbuffer => first_error + 10,
            Self::GlxWindow => first_error + 12,
            Self::GlxProfile => first_error + 13,
        };
        host.report(code, opcode, request);
    }
}
