//! Finds the outputs that transform feedback writes.

use rustc_hash::FxHashSet;

use super::executable::Executable;
use super::leaves::{Leaf, leaves, split_subscript};
use super::{Bindings, Captured, Result};
use crate::glsl::limits;
use crate::glsl::tree::{Storage, Variable};

/// The part of a variable that has a name.
fn part_named(variable: &Variable, name: &str) -> Option<Leaf> {
    let (start, instance) = match (variable.instances, variable.block_name()) {
        (Some(instances), Some(block)) => {
            let (array, instance) = split_subscript(name.split_once('.')?.0)?;
            (array == block && instance < instances.count())
                .then(|| (format!("{block}[{instance}].{}", variable.own_name()), instance))?
        }
        _ => (variable.name.clone(), 0),
    };
    name.strip_prefix(&start).filter(|rest| rest.is_empty() || rest.starts_with(['.', '[']))?;
    let ty = variable.sized_type();
    let leaf = leaves(&start, &ty, false).into_iter().find(|leaf| leaf.name == name)?;
    Some(Leaf { scalar: leaf.scalar + instance * ty.components(), ..leaf })
}

/// Makes the wanted outputs the stage's exports, in order.
pub fn capture(executable: &mut Executable, bindings: &Bindings) -> Result<Vec<Captured>> {
    let (mut taken, mut captured) = (FxHashSet::default(), Vec::new());
    for name in &bindings.captured {
        let name = String::from_utf8_lossy(name).into_owned();
        let (whole, element) = split_subscript(&name).map_or((&name[..], None), |(array, index)| (array, Some(index)));
        let mut outputs =
            executable.slots.iter().enumerate().filter(|(_, slot)| slot.variable.storage == Storage::Output);
        let found = outputs
            .find_map(|(index, slot)| Some((index, part_named(&slot.variable, whole)?)))
            .filter(|(_, leaf)| element.is_none_or(|index| index < leaf.length.unwrap_or(0)));
        let (slot, leaf) = found.ok_or_else(|| {
            format!("transform feedback names `{name}`, which is not an output of the {} shader", executable.stage)
        })?;
        let count = if element.is_some() { 1 } else { leaf.length.unwrap_or(1) };
        let (first, scalars) =
            (leaf.scalar + element.unwrap_or(0) * leaf.ty.components(), count * leaf.ty.components());
        let in_buffer = scalars + if bindings.separate { 0 } else { executable.exports.len() };
        if in_buffer > limits::CAPTURED_COMPONENTS {
            return Err(format!(
                "transform feedback exceeds the limit of {} components in one buffer",
                limits::CAPTURED_COMPONENTS
            ));
        }
        for scalar in first..first + scalars {
            if !taken.insert((slot, scalar)) {
                return Err(format!("transform feedback names `{name}` twice"));
            }
            executable.exports.push((slot, scalar));
        }
        captured.push(Captured { name, ty: leaf.ty, count });
    }
    Ok(captured)
}
