//! Numbers a stage's subroutines, and lays out its subroutine uniforms.

use std::sync::Arc;

use super::executable::{Definition, Executable};
use super::leaves::Lister;
use super::uniform_locations::UniformLocations;
use super::{Resource, Result, Subroutines, within_limit};
use crate::glsl::limits;
use crate::glsl::tree::{FunctionId, Module, Role};
use crate::glsl::types::Type;

/// In the order of their indices.
pub fn number(modules: &[&Arc<Module>]) -> Result<Vec<(usize, Definition)>> {
    let mut found = Vec::new();
    for (unit, module) in modules.iter().enumerate() {
        for (id, function) in module.functions.iter().enumerate() {
            let Role::Subroutine { index, .. } = function.role else { continue };
            let namesakes = modules
                .iter()
                .flat_map(|module| &module.functions)
                .filter(|other| other.name == function.name && other.body.is_some());
            if namesakes.count() > 1 {
                return Err(format!("the subroutine `{}` cannot be overloaded", function.name));
            }
            found.push((index, Definition { unit, function: FunctionId(id) }));
            within_limit(Some(module.stage()), found.len(), limits::SUBROUTINES, "subroutines")?;
        }
    }
    let mut free = (0..).filter(|&index| found.iter().all(|other| other.0 != Some(index)));
    let mut numbered: Vec<_> =
        found.iter().filter_map(|&(index, definition)| Some((index.or_else(|| free.next())?, definition))).collect();
    numbered.sort_by_key(|subroutine| subroutine.0);
    match numbered.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(format!("two subroutines have the index {}", pair[0].0)),
        None => Ok(numbered),
    }
}

/// Gives each subroutine uniform words in the bank, which name the first subroutine that fits.
pub fn lay_out(stage: &mut Executable, lister: &mut Lister, words: &mut Vec<u32>) -> Result<Subroutines> {
    let functions: Vec<_> = stage
        .subroutines
        .iter()
        .map(|&(index, Definition { unit, function })| (index, &stage.units[unit].module[function]))
        .collect();
    let declared = stage.slots.iter().map(|slot| &slot.variable).filter(|variable| variable.is_subroutine());
    let (mut locations, mut uniforms) = (UniformLocations::new(declared, limits::SUBROUTINE_LOCATIONS)?, Vec::new());
    for slot in stage.slots.iter_mut().filter(|slot| slot.variable.is_subroutine()) {
        let (variable, first) = (&slot.variable, uniforms.len());
        let (ty, type_name) = (variable.sized_type(), variable.ty.innermost().to_string());
        let compatible: Vec<_> = functions
            .iter()
            .filter(|(_, function)| function.implements(&type_name))
            .map(|function| function.0)
            .collect();
        let Some(&default) = compatible.first() else {
            return Err(format!("no subroutine fits the uniform `{}`", variable.name));
        };
        if !slot.active {
            continue;
        }
        uniforms.extend(lister.leaves(&variable.name, &ty)?.iter().map(|leaf| Resource {
            word: Some(words.len() + leaf.scalar),
            compatible: compatible.clone(),
            ..leaf.resource()
        }));
        locations.place(variable, &mut uniforms, first)?;
        slot.location = Some(words.len());
        words.resize(words.len() + ty.components(), default as u32);
        slot.variable.ty = ty;
    }
    let functions = functions.iter().map(|&(index, function)| Resource {
        index: Some(index),
        ..Resource::new(function.name.clone(), Type::Void, None)
    });
    Ok(Subroutines { functions: functions.collect(), uniforms, locations: locations.table })
}
