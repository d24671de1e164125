//! Gives attributes their locations, and matches the varyings of one stage with those of the next.

use super::executable::{Executable, Slot};
use super::{Attribute, Result};
use crate::glsl::limits;
use crate::glsl::tree::Storage;

fn is_input(slot: &Slot) -> bool {
    slot.variable.storage == Storage::Input
}

pub fn place_attributes(vertex: &mut Executable, binding: &dyn Fn(&str) -> Option<usize>) -> Result<Vec<Attribute>> {
    // Location 0 is the same array as `gl_Vertex`.
    let mut taken = u32::from(vertex.global("gl_Vertex").is_some_and(|slot| slot.active));
    let columns = |slot: &Slot| slot.variable.ty.shape().map_or(1, |shape| usize::from(shape.columns));
    let is_generic = |slot: &&mut Slot| slot.active && is_input(slot) && !slot.variable.is_built_in();
    let mut generic: Vec<_> = vertex.slots.iter_mut().filter(is_generic).collect();
    // Matrices need runs of locations, so they choose before the gaps get small.
    generic.sort_by_key(|slot| (binding(&slot.variable.name).is_none(), std::cmp::Reverse(columns(slot))));
    for slot in generic {
        let (name, count) = (&slot.variable.name, columns(slot));
        let run = |first: usize| ((1 << count) - 1) << first;
        let mut candidates = 0..=limits::VERTEX_ATTRIBUTES - count;
        let location = match binding(name) {
            Some(bound) => candidates.contains(&bound).then_some(bound),
            None => candidates.find(|&first| taken & run(first) == 0),
        };
        let limit = limits::VERTEX_ATTRIBUTES;
        let location = location.ok_or_else(|| format!("attribute `{name}` does not fit in the {limit} locations"))?;
        taken |= run(location);
        slot.location = Some(location);
    }
    let active = vertex.slots.iter().filter(|slot| slot.active && is_input(slot));
    let describe = |slot: &Slot| Attribute {
        name: slot.variable.name.clone(),
        ty: slot.variable.ty.clone(),
        location: slot.location,
    };
    Ok(active.map(describe).collect())
}

pub fn match_varyings(mut vertex: Option<&mut Executable>, fragment: &mut Executable, es: bool) -> Result<()> {
    let mut next = 0;
    for input in fragment.slots.iter_mut().filter(|slot| is_input(slot) && !slot.variable.is_built_in()) {
        let name = &input.variable.name;
        let output = vertex.as_deref_mut().map(|vertex| vertex.global_mut(name));
        match output.map(|output| output.filter(|output| output.variable.storage == Storage::Output)) {
            Some(Some(output)) => {
                let (written, read) = (&mut output.variable, &mut input.variable);
                if read.ty.is_unsized() && written.ty.is_unsized() {
                    read.indexed_length = read.indexed_length.max(written.indexed_length);
                    written.indexed_length = read.indexed_length;
                }
                let (name, ty) = (&read.name, written.sized_type());
                if !ty.matches(&read.sized_type()) {
                    return Err(format!("varying `{name}` is declared both as `{ty}` and as `{}`", read.sized_type()));
                }
                if written.invariant != read.invariant {
                    return Err(format!("varying `{name}` is invariant in only one stage"));
                }
                if input.active && !written.written && !es {
                    return Err(format!("the fragment shader reads varying `{name}`, which no vertex shader writes"));
                }
                output.location = input.active.then_some(next);
            }
            Some(None) if input.active => {
                return Err(format!("the fragment shader reads varying `{name}`, which no vertex shader declares"));
            }
            _ => {}
        }
        if input.active {
            input.location = Some(next);
            next += input.variable.sized_type().components();
        }
    }
    if next > 4 * limits::VARYING_VECTORS {
        return Err(format!("the varyings exceed the limit of {} components", 4 * limits::VARYING_VECTORS));
    }
    for (input, output) in [("gl_FragCoord", "gl_Position"), ("gl_PointCoord", "gl_PointSize")] {
        let invariant = |stage: &Executable, name| stage.global(name).is_some_and(|slot| slot.variable.invariant);
        if es && invariant(fragment, input) && vertex.as_deref().is_some_and(|vertex| !invariant(vertex, output)) {
            return Err(format!("`{input}` can be invariant only if `{output}` is"));
        }
    }
    Ok(())
}
