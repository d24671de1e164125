//! GLX_MESA_query_renderer: what a program can learn before it has a context.

use std::ffi::CStr;

use super::tokens::*;
use crate::gl::{self, Api, Version};
use crate::winsys::x11::Host;

/// There is no PCI device to name.
const NO_ID: u32 = u32::MAX;

/// The highest version, or 0.0 if there is no such context.
fn version(api: Api) -> Vec<u32> {
    let Version(major, minor) = api.version();
    if api == Api::Core && api.version() < Version(3, 2) { vec![0, 0] } else { vec![major.into(), minor.into()] }
}

/// Images live in main memory.
fn megabytes() -> u32 {
    // SAFETY: `sysconf` only answers.
    let [pages, bytes] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) }.max(0));
    ((pages as u64 * bytes as u64) >> 20) as u32
}

pub fn is_on(host: &Host, screen: usize) -> bool {
    screen < host.server.screens()
}

pub fn integers(attribute: i32) -> Option<Vec<u32>> {
    Some(match attribute {
        RENDERER_VENDOR_ID | RENDERER_DEVICE_ID => vec![NO_ID],
        RENDERER_VERSION => {
            env!("CARGO_PKG_VERSION").split('.').take(3).map(|part| part.parse().unwrap_or(0)).collect()
        }
        RENDERER_ACCELERATED => vec![0],
        RENDERER_VIDEO_MEMORY => vec![megabytes()],
        RENDERER_UNIFIED_MEMORY => vec![1],
        // It has all that the core profile has, and costs no more.
        RENDERER_PREFERRED_PROFILE => vec![CONTEXT_COMPATIBILITY_PROFILE_BIT as u32],
        RENDERER_CORE_VERSION => version(Api::Core),
        RENDERER_COMPATIBILITY_VERSION => version(Api::Compatibility),
        RENDERER_ES_VERSION => version(Api::Es1),
        RENDERER_ES2_VERSION => version(Api::Es2),
        _ => return None,
    })
}

pub fn string(attribute: i32) -> Option<&'static CStr> {
    match attribute {
        RENDERER_VENDOR_ID => super::string(VENDOR),
        RENDERER_DEVICE_ID => Some(&gl::RENDERER),
        _ => None,
    }
}
