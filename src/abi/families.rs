//! The generic functions behind `glVertex3f`, `glColor4ubv` and their kin, which `build.rs` writes.
//!
//! These are the hottest calls of all. In the usual case they store a few floats and return, without the shared entry
//! wrapper: that path does no arithmetic and cannot fail.
//!
//! Each takes a pointer that must be null or readable, and is otherwise safe.

use super::entry::enter;
use super::{client, current};
use crate::gl::types::*;
use crate::gl::{CommandInfo, Component, Context, Result, generic_attribute, tex_coord_attribute};
use crate::host::FloatMode;
use crate::pipeline::{Attribute, Conversion};

type Info = &'static CommandInfo;

/// Fills in the missing components.
#[inline(always)]
fn expand<T: Component, const N: usize>(values: [T; N], convert: impl Fn(T) -> f32) -> [f32; 4] {
    let mut vector = [0.0, 0.0, 0.0, 1.0];
    for index in 0..N {
        vector[index] = convert(values[index]);
    }
    vector
}

#[inline(always)]
fn plain<T: Component>() -> impl Fn(T) -> f32 {
    T::plain
}

/// Only signed integers pay for a look at the context.
#[inline(always)]
fn normalized<T: Component>() -> impl Fn(T) -> f32 {
    // SAFETY: `current::set` promises that the context is alive and that this thread alone uses it.
    let gl = if T::IS_SIGNED_INTEGER { unsafe { current::get().as_ref() } } else { None };
    let rule = gl.map_or(Conversion::Symmetric, Context::normalization);
    move |value| value.normalized(rule)
}

/// Makes the vector be computed by now, and be stored whole: in pieces it would stall the load that soon copies it.
#[inline(always)]
fn in_one_register(vector: [f32; 4]) -> [f32; 4] {
    #[cfg(target_arch = "x86_64")]
    let vector = {
        let mut register: std::arch::x86_64::__m128 = bytemuck::cast(vector);
        // SAFETY: there is no instruction.
        unsafe { std::arch::asm!("/* {} */", inout(xmm_reg) register, options(nomem, nostack, preserves_flags)) };
        bytemuck::cast(register)
    };
    #[cfg(not(target_arch = "x86_64"))]
    let vector = std::hint::black_box(vector);
    vector
}

/// Nothing if the pointer is null.
#[inline(always)]
unsafe fn read<T: Component, const N: usize>(values: *const [T; N], convert: impl Fn(T) -> f32) -> Option<[f32; 4]> {
    // SAFETY: the caller vouches for a pointer that is not null.
    let values = if values.is_null() { return None } else { unsafe { values.read_unaligned() } };
    if T::CONVERTS_EXACTLY {
        return Some(in_one_register(expand(values, convert)));
    }
    let _mode = FloatMode::enter();
    // The black box keeps the arithmetic from being moved ahead of the guard.
    Some(in_one_register(expand(values, |value| convert(std::hint::black_box(value)))))
}

#[inline(always)]
fn set(info: Info, attribute: Result<Attribute>, value: Option<[f32; 4]>) {
    // SAFETY: `current::set` promises that the context is alive and that this thread alone uses it.
    let (Some(gl), Some(value)) = (unsafe { current::get().as_mut() }, value) else { return };
    match attribute {
        Ok(attribute) if gl.has_command(info) && gl.try_attribute(attribute, value) => {}
        Ok(attribute) => set_slowly(info, attribute, value),
        Err(error) => drop(enter(info, |gl| gl.fail_listed(error))),
    }
}

#[inline(never)]
fn set_slowly(info: Info, attribute: Attribute, value: [f32; 4]) {
    enter(info, |gl| gl.attribute(attribute, value));
}

fn set_position(info: Info, command: fn(&mut Context, [f32; 4]) -> Result, value: Option<[f32; 4]>) {
    value.and_then(|value| {
        enter(info, |gl| gl.run_listed(move |gl| gl.leave_vertices().and_then(|()| command(gl, value))))
    });
}

/// glVertexAttribI4iv and its kin, which keep integers as their bits.
#[inline]
pub unsafe fn vertex_attrib_integer<T: Copy + Into<i64>, const N: usize>(
    info: Info,
    index: GLuint,
    values: *const [T; N],
) {
    // SAFETY: the caller vouches for a pointer that is not null.
    let values = (!values.is_null()).then(|| unsafe { values.read_unaligned() });
    let component = |values: [T; N], index: usize| values.get(index).map_or((index == 3).into(), |&value| value.into());
    set(
        info,
        generic_attribute(index),
        values.map(|values| std::array::from_fn(|index| f32::from_bits(component(values, index) as u32))),
    );
}

/// glVertexAttribL4dv and its kin, which keep doubles as their bits.
pub unsafe fn vertex_attrib_double<T: Copy + Into<f64>, const N: usize>(
    info: Info,
    index: GLuint,
    values: *const [T; N],
) {
    // SAFETY: the caller vouches for a pointer that is not null.
    let Some(values) = (!values.is_null()).then(|| unsafe { values.read_unaligned() }) else { return };
    let mut doubles = [0.0, 0.0, 0.0, 1.0];
    doubles[..N].copy_from_slice(&values.map(T::into));
    let [lower, upper]: [[f32; 4]; 2] = bytemuck::cast(doubles);
    enter(info, |gl| match generic_attribute(index) {
        // The lower half comes last, as that of attribute 0 makes a vertex.
        Ok(attribute) => {
            gl.attribute(Attribute::upper_half(attribute.index()), upper).and_then(|()| gl.attribute(attribute, lower))
        }
        Err(error) => gl.fail_listed(error),
    });
}

/// glVertexAttribP4uiv and its kin, which have `size` components in one word.
pub unsafe fn packed(
    info: Info,
    attribute: Result<Attribute>,
    kind: GLenum,
    normalized: bool,
    size: u8,
    word: *const GLuint,
) {
    // SAFETY: the caller vouches for the pointer.
    let [word] = unsafe { client::array(word) };
    enter(info, |gl| {
        match (gl.unpack_attribute(kind, info.name.starts_with("glVertexAttrib"), normalized, size, word), attribute) {
            (Ok(value), Ok(attribute)) => gl.attribute(attribute, value),
            (Err(error), _) | (_, Err(error)) => gl.fail_listed(error),
        }
    });
}

macro_rules! families {
    ($($name:ident($info:ident $(, $leading:ident: $type:ty)?) [$value:ident = $convert:ident] => $body:expr;)+) => {$(
        #[inline(always)]
        pub unsafe fn $name<T: Component, const N: usize>($info: Info, $($leading: $type,)? values: *const [T; N]) {
            // SAFETY: the caller vouches for the pointer.
            let $value = unsafe { read(values, $convert::<T>()) };
            $body;
        }
    )+};
}

families! {
    vertex(info) [value = plain] => set(info, Ok(Attribute::POSITION), value);
    color(info) [value = normalized] => set(info, Ok(Attribute::COLOR), value);
    secondary_color(info) [value = normalized] => set(info, Ok(Attribute::SECONDARY_COLOR), value);
    normal(info) [value = normalized] => set(info, Ok(Attribute::NORMAL), value);
    fog_coord(info) [value = plain] => set(info, Ok(Attribute::FOG_COORD), value);
    tex_coord(info) [value = plain] => set(info, Ok(Attribute::tex_coord(0)), value);
    multi_tex_coord(info, texture: GLenum) [value = plain] => set(info, tex_coord_attribute(texture), value);
    vertex_attrib(info, index: GLuint) [value = plain] => set(info, generic_attribute(index), value);
    vertex_attrib_normalized(info, index: GLuint) [value = normalized] => set(info, generic_attribute(index), value);
    index(info) [value = plain] => value.and_then(|value| enter(info, |gl| gl.index(value[0])));
    eval_coord(info) [value = plain]
        => value.and_then(|at| enter(info, |gl| gl.run_listed(move |gl| gl.eval_coord(&at[..N]))));
    raster_pos(info) [value = plain] => set_position(info, Context::raster_pos, value);
    window_pos(info) [value = plain] => set_position(info, Context::window_pos, value);
}
