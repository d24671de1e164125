//! Finds the outputs that transform feedback writes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::executable::Executable;
use super::leaves::{Leaf, leaves, split_subscript};
use super::{Bindings, Captured, Result};
use crate::glsl::limits;
use crate::glsl::tree::Storage;

/// Every output under its name, with its slot.
fn outputs(executable: &Executable) -> FxHashMap<String, (usize, Leaf)> {
    let mut found = FxHashMap::default();
    for (index, variable) in executable
        .slots
        .iter()
        .map(|slot| &slot.variable)
        .enumerate()
        .filter(|(_, variable)| variable.storage == Storage::Output)
    {
        let ty = variable.sized_type();
        for instance in 0..variable.instances.map_or(1, |instances| instances.count()) {
            let name = match (variable.instances, variable.block_name()) {
                (Some(_), Some(block)) => format!("{block}[{instance}].{}", variable.own_name()),
                _ => variable.name.clone(),
            };
            for mut leaf in leaves(&name, &ty, false) {
                leaf.scalar += instance * ty.components();
                found.insert(leaf.name.clone(), (index, leaf));
            }
        }
    }
    found
}

/// Makes the wanted outputs the stage's exports, in order.
pub fn capture(executable: &mut Executable, bindings: &Bindings) -> Result<Vec<Captured>> {
    let (outputs, mut taken, mut captured) = (outputs(executable), FxHashSet::default(), Vec::new());
    for name in &bindings.captured {
        let name = String::from_utf8_lossy(name).into_owned();
        let (whole, element) = split_subscript(&name).map_or((&name[..], None), |(array, index)| (array, Some(index)));
        let found = outputs.get(whole).filter(|(_, leaf)| element.is_none_or(|index| index < leaf.length.unwrap_or(0)));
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
            if !taken.insert((*slot, scalar)) {
                return Err(format!("transform feedback names `{name}` twice"));
            }
            executable.exports.push((*slot, scalar));
        }
        captured.push(Captured { name, ty: leaf.ty.clone(), count });
    }
    Ok(captured)
}
