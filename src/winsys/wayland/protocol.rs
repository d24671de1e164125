//! libwayland-client, loaded on first use, and the few requests of the core protocol that we make.

use std::ffi::CStr;

use once_cell::sync::Lazy;
use wayland_sys::client::{WaylandClient, wayland_client_option};
use wayland_sys::common::wl_interface;

use crate::winsys::library;

pub const DISPLAY_SYNC: u32 = 0;
pub const DISPLAY_GET_REGISTRY: u32 = 1;
pub const REGISTRY_BIND: u32 = 0;
pub const REGISTRY_GLOBAL_EVENT: u32 = 0;
pub const SHM_CREATE_POOL: u32 = 0;
pub const POOL_CREATE_BUFFER: u32 = 0;
pub const POOL_DESTROY: u32 = 1;
pub const BUFFER_DESTROY: u32 = 0;
pub const SURFACE_ATTACH: u32 = 1;
pub const SURFACE_DAMAGE: u32 = 2;
pub const SURFACE_FRAME: u32 = 3;
pub const SURFACE_COMMIT: u32 = 6;
pub const SURFACE_DAMAGE_BUFFER: u32 = 9;
pub const SURFACE_DAMAGE_BUFFER_SINCE: u32 = 4;
pub const SURFACE_OFFSET: u32 = 10;
pub const SURFACE_OFFSET_SINCE: u32 = 5;

/// The two formats that every compositor takes. Their bytes are blue, green, red and alpha on any CPU.
pub const FORMAT_ARGB8888: u32 = 0;
pub const FORMAT_XRGB8888: u32 = 1;

pub struct Library {
    pub client: &'static WaylandClient,
    pub registry: &'static wl_interface,
    pub callback: &'static wl_interface,
    pub shm: &'static wl_interface,
    pub pool: &'static wl_interface,
    pub buffer: &'static wl_interface,
}

fn interface(name: &CStr) -> Option<&'static wl_interface> {
    // SAFETY: each of the names below is that of a constant of this type, in a library that stays loaded.
    library::symbol(c"libwayland-client.so.0", name).map(|address| unsafe { address.cast().as_ref() })
}

pub static LIBRARY: Lazy<Option<Library>> = Lazy::new(|| {
    Some(Library {
        client: wayland_client_option()?,
        registry: interface(c"wl_registry_interface")?,
        callback: interface(c"wl_callback_interface")?,
        shm: interface(c"wl_shm_interface")?,
        pool: interface(c"wl_shm_pool_interface")?,
        buffer: interface(c"wl_buffer_interface")?,
    })
});
