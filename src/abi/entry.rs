//! What every GL command has in common: the current context, the panic barrier, errors, and display lists.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::arguments::{Arguments, Notation, Tuple};
use super::{current, debug};
use crate::gl::{CommandInfo, Context, Error, Result};
use crate::host::FloatMode;

/// A command as the registry declares it. `build.rs` implements this for a marker type with the command's name.
pub trait Signature {
    type Arguments: Tuple;
    type Output;
    const INFO: CommandInfo;
    /// How messages write each argument.
    const NOTATION: &[Notation];

    /// Refuses the enumerants that the context lacks.
    #[inline]
    fn screen(_: &Context, _: &Self::Arguments) -> Result {
        Ok(())
    }
}

pub trait Command: Signature {
    /// Whether a display list takes it whole.
    const LISTED: bool;

    /// # Safety
    /// Each pointer among the arguments must be null, or valid as the command's specification demands.
    unsafe fn run(arguments: Self::Arguments) -> Self::Output;
}

/// Defines GL commands. Argument types, aliases and the contexts that have each come from the registry.
///
/// ```text
/// commands! { gl;
///     listed glStencilMask(mask) => gl.stencil_mask(mask);
///     listed glUniform1fv(at, count, values) [values = slice(values, count)?] => gl.uniform(at, values);
///     direct glGetUniformLocation(program, name) => gl.uniform_location(program, text(name)), else -1;
/// }
/// ```
///
/// | Kind | Goes into display lists | Between glBegin and glEnd |
/// | --- | --- | --- |
/// | `listed` | yes | an error |
/// | `direct` | no | an error |
/// | `inner` | yes | allowed |
/// | `bare` | left to the body | left to the body |
///
/// The body gives a `Result`; after an error the command returns zero, or the value after `else`. The bindings in
/// brackets are references to client data, which a display list copies through [`Keep`](crate::gl::Keep).
/// `unless (condition)` after the arguments keeps a call out of the list.
macro_rules! commands {
    ($gl:ident; $(
        $kind:ident $name:ident($($argument:ident),*) $(unless ($unless:expr))? $([$($data:ident = $read:expr),+])?
            => $body:expr $(, else $failed:expr)?;
    )+) => {$(
        impl $crate::abi::entry::Command for $crate::abi::signatures::$name {
            const LISTED: bool = matches!(stringify!($kind).as_bytes(), b"listed" | b"inner");

            #[inline]
            #[allow(unused_unsafe, clippy::macro_metavars_in_unsafe)]
            unsafe fn run(arguments: Self::Arguments) -> Self::Output {
                // SAFETY: the body follows only pointers that the caller vouches for, as far as the specification says.
                let output = $crate::abi::entry::enter_command::<Self, _>(&arguments, |$gl| unsafe {
                    let ($($argument,)*) = arguments;
                    commands!(@$kind $gl ($($unless)?) [$($($data = $read),+)?] $body)
                });
                output$(.or(Some($failed)))?.unwrap_or_default()
            }
        }
    )+};
    (@bare $gl:ident () [$($data:ident = $read:expr),*] $body:expr) => {{
        // The first binding holds a copy, where there is one.
        $(let $data = $read; let $data = &*$data;)*
        $body
    }};
    (@direct $gl:ident () $data:tt $body:expr) => {{
        $gl.leave_vertices()?;
        commands!(@bare $gl () $data $body)
    }};
    (@listed $gl:ident $unless:tt $data:tt $body:expr) => {
        commands!(@record direct $gl $unless $data $body)
    };
    (@inner $gl:ident $unless:tt $data:tt $body:expr) => {
        commands!(@record bare $gl $unless $data $body)
    };
    (@record $execute:ident $gl:ident ($($unless:expr)?) [$($data:ident = $read:expr),*] $body:expr) => {{
        if $gl.is_compiling() $(&& !$unless)? {
            #[allow(unused_variables)]
            let also_execute = $gl.compile(|$gl| {
                $(let $data = $crate::gl::Keep::keep(&*$read)?;)*
                Ok(Box::new(move |$gl| {
                    commands!(@$execute $gl () [$($data = &$data),*] $body)
                }))
            });
            if !also_execute {
                return Ok(());
            }
        }
        commands!(@$execute $gl () [$($data = $read),*] $body)
    }};
}

pub(super) use commands;

const PANIC: Error = Error::operation("the command failed inside Frisket, which is a bug");

/// Runs a command on the current context. Gives nothing if there is none, or if the command failed.
#[inline]
pub fn enter<T>(info: &'static CommandInfo, command: impl FnOnce(&mut Context) -> Result<T>) -> Option<T> {
    enter_with(info, &"", command)
}

#[inline]
pub fn enter_command<C: Signature, T>(
    arguments: &C::Arguments,
    command: impl FnOnce(&mut Context) -> Result<T>,
) -> Option<T> {
    enter_with(&C::INFO, &Arguments(arguments, C::NOTATION), |gl| C::screen(gl, arguments).and_then(|()| command(gl)))
}

#[inline]
fn enter_with<T>(
    info: &'static CommandInfo,
    arguments: &dyn fmt::Display,
    command: impl FnOnce(&mut Context) -> Result<T>,
) -> Option<T> {
    let (mut command, mut output) = (Some(command), None);
    enter_erased(info, arguments, &mut |gl| {
        if let Some(command) = command.take() {
            output = Some(command(gl)?);
        }
        Ok(())
    });
    output
}

/// Not generic, so that the library holds one copy of it.
fn enter_erased(
    info: &'static CommandInfo,
    arguments: &dyn fmt::Display,
    command: &mut dyn FnMut(&mut Context) -> Result,
) {
    // SAFETY: `current::set` promises that the context is alive and that this thread alone uses it.
    let Some(gl) = (unsafe { current::get().as_mut() }) else { return };
    let float_mode = FloatMode::enter();
    let outcome = catch_unwind(AssertUnwindSafe(|| gl.start(info).and_then(|()| command(gl))));
    if let Err(error) = outcome.unwrap_or(Err(PANIC)) {
        gl.raise_with_arguments(error, arguments);
    }
    drop(float_mode);
    // A command of EXT_direct_state_access delivers once its selector is gone.
    if gl.debug.has_undelivered() && !gl.has_selector() {
        // The callback is the program's code and may call GL, so it runs once the context is no longer borrowed.
        debug::deliver(gl.debug.take_undelivered());
    }
}
