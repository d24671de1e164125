//! One variable that several shaders declare.

use super::Result;
use crate::glsl::tree::{Variable, settle};
use crate::glsl::types::Type;
use crate::pipeline::shader::Interpolation;

/// Adds what another shader says of a variable to what is known.
pub fn merge(known: &mut Variable, other: &Variable) -> Result<()> {
    let name = &other.name;
    let conflict = |what: &str| Err(format!("the shaders disagree on the {what} of `{name}`"));
    known.indexed_length = known.indexed_length.max(other.indexed_length);
    match (&known.ty, &other.ty) {
        (Type::Array(a, None), Type::Array(b, _)) if a.matches(b) => known.ty = other.ty.clone(),
        (Type::Array(a, _), Type::Array(b, None)) if a.matches(b) => {}
        (a, b) if a.matches(b) => {}
        (a, b) => return Err(format!("`{name}` is declared both as `{a}` and as `{b}`")),
    }
    if matches!(known.ty, Type::Array(_, Some(length)) if length < known.indexed_length) {
        return Err(format!("`{name}` is `{}`, but is used with index {}", known.ty, known.indexed_length - 1));
    }
    match (&mut known.instances, &other.instances) {
        (Some(known), Some(other)) => {
            known.indexed_length = known.indexed_length.max(other.indexed_length);
            if !settle(&mut known.length, other.length) || known.inner_lengths != other.inner_lengths {
                return conflict("size of the block");
            }
        }
        (None, None) => {}
        _ => return conflict("size of the block"),
    }
    // A built-in variable need not be redeclared in every shader.
    if known.is_built_in() && known.interpolation == Interpolation::Default {
        known.interpolation = other.interpolation;
    }
    let qualifiers = |variable: &Variable| (variable.auxiliary, variable.interpolation, variable.format);
    let differs = qualifiers(known) != qualifiers(other) || known.block_name() != other.block_name();
    if (known.storage, known.constant) != (other.storage, other.constant) || (differs && !known.is_built_in()) {
        return conflict("qualifiers");
    }
    if !settle(&mut known.location, other.location)
        || !settle(&mut known.index, other.index)
        || !settle(&mut known.component, other.component)
    {
        return conflict("location");
    }
    if !settle(&mut known.binding, other.binding) {
        return conflict("binding");
    }
    if !settle(&mut known.offset, other.offset) || !settle(&mut known.xfb_offset, other.xfb_offset) {
        return conflict("offset");
    }
    if known.invariant != other.invariant && !known.is_built_in() {
        return conflict("invariance");
    }
    if known.has_initializer && other.has_initializer && (known.value.is_none() || known.value != other.value) {
        return conflict("initializer");
    }
    known.value = known.value.take().or(other.value.clone());
    known.has_initializer |= other.has_initializer;
    known.invariant |= other.invariant;
    known.dynamically_indexed |= other.dynamically_indexed;
    known.used_whole |= other.used_whole;
    known.reached.extend_from_slice(&other.reached);
    known.referenced |= other.referenced;
    known.written |= other.written;
    Ok(())
}
