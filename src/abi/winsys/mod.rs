//! Entry points of GLX, EGL and OSMesa.

mod barrier;
mod egl;
mod glvnd;
mod glx;
mod names;
mod osmesa;
mod thread_end;

use std::ffi::c_char;

use super::{client, lookup};

/// Exports functions behind the panic barrier. Each trusts its pointers as far as its specification says.
macro_rules! exports {
    ($(fn $name:ident($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block)*) => {$(
        /// # Safety
        /// Each pointer must be valid as the function's specification demands.
        #[unsafe(no_mangle)]
        #[allow(non_snake_case, unused_unsafe, clippy::macro_metavars_in_unsafe)]
        pub unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
            // SAFETY: the body follows only pointers that the caller vouches for.
            $crate::abi::winsys::barrier::enter(|| unsafe { $body })
        }
    )*};
}

/// Exports other names for functions.
macro_rules! aliases {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $target:ident;)*) => {
        exports! { $(fn $name($($argument: $type),*) $(-> $result)? { $target($($argument),*) })* }
    };
}
use {aliases, exports};

type Function = Option<unsafe extern "C" fn()>;

/// # Safety
/// `name` is null, or ends in zero.
unsafe fn proc_address(name: *const c_char) -> Function {
    // SAFETY: the caller vouches for the name.
    lookup::proc_address(unsafe { client::text(name, -1) })
}

/// Reads a list of attributes and values, only as far as it is asked to. An attribute that takes no value gets 1.
///
/// # Safety
/// `list` is null, or readable up to `end` while the result is in use.
unsafe fn attributes<T: Copy + TryInto<i64>>(
    mut list: *const T,
    end: i32,
    takes_value: fn(i32) -> bool,
) -> impl Iterator<Item = (i32, i32)> {
    let mut next = move || {
        // SAFETY: the caller vouches for the list, and nothing is read after its end.
        let value = (!list.is_null()).then(|| unsafe { list.read_unaligned() })?;
        list = list.wrapping_add(1);
        Some(value.try_into().map_or(-1, |value| value as i32))
    };
    let pair = move || {
        let attribute = next().filter(|&attribute| attribute != end)?;
        Some((attribute, if takes_value(attribute) { next()? } else { 1 }))
    };
    std::iter::from_fn(pair).fuse()
}
