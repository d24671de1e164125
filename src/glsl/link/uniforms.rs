//! Lays the uniforms outside blocks out in one bank of words, and lists them as the API names them.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::executable::{Executable, Slot};
use super::leaves::Lister;
use super::merge::merge;
use super::uniform_locations::UniformLocations;
use super::{Program, Resource, Result, SamplerSlot, within_limit, within_limits};
use crate::glsl::language::{Feature, Language};
use crate::glsl::limits;
use crate::glsl::tree::{Storage, Variable};
use crate::glsl::types::Type;

pub fn lay_out(
    stages: &mut [Executable],
    language: Language,
    lister: &mut Lister,
    program: &mut Program,
) -> Result<()> {
    let merged = merge_stages(stages, language)?;
    let mut locations = UniformLocations::new(merged.values(), limits::UNIFORM_LOCATIONS)?;
    let mut placed: FxHashMap<&str, (usize, Range<usize>)> = FxHashMap::default();
    for stage in &mut *stages {
        let mut used = 0;
        let is_plain = |variable: &Variable| {
            variable.storage == Storage::Uniform
                && variable.member.is_none()
                && !variable.is_counter()
                && !variable.is_subroutine()
        };
        for slot in stage.slots.iter_mut().filter(|slot| slot.active && is_plain(&slot.variable)) {
            let variable = &merged[&slot.variable.name];
            let ty = variable.used_type();
            used += if variable.is_table() || variable.is_built_in() { 0 } else { ty.components() };
            within_limit(Some(stage.stage), used, 4 * limits::UNIFORM_VECTORS, "uniform components")?;
            let (first_word, entries) = match placed.entry(&variable.name) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(entry) => entry.insert(place(variable, &mut locations, lister, program)?).clone(),
            };
            let end = first_word + slot.variable.used_type().components();
            for uniform in &mut program.uniforms[entries] {
                uniform.referenced[stage.stage] = true;
                let (Some(first), &(Type::Sampler(sampler) | Type::Image(sampler))) = (uniform.word, &uniform.ty)
                else {
                    continue;
                };
                for opaque in
                    (first..end.min(first + uniform.length.unwrap_or(1))).map(|word| SamplerSlot { word, sampler })
                {
                    match uniform.ty {
                        Type::Sampler(_) => stage.samplers.push(opaque),
                        _ => stage.images.push((index_of(&mut program.image_slots, opaque), opaque)),
                    }
                }
            }
            if !variable.is_built_in() {
                (slot.variable.ty, slot.location) = (ty, Some(first_word));
            }
        }
    }
    program.uniform_locations = locations.table;
    within_limits(stages, &|stage| stage.samplers.len(), [limits::SAMPLERS, limits::COMBINED_SAMPLERS], "samplers")?;
    within_limits(
        stages,
        &|stage| stage.images.len(),
        [limits::IMAGE_UNIFORMS, limits::COMBINED_IMAGE_UNIFORMS],
        "images",
    )?;
    stages.iter_mut().for_each(drop_unreached_samplers);
    Ok(())
}

/// An element that is never named is not active, so its unit cannot clash with that of another sampler.
fn drop_unreached_samplers(stage: &mut Executable) {
    let uniforms =
        stage.slots.iter().filter(|slot| slot.variable.storage == Storage::Uniform && !slot.variable.is_counter());
    stage.samplers.retain(|sampler| uniforms.clone().any(|slot| reaches(slot, sampler.word)));
}

fn reaches(slot: &Slot, word: usize) -> bool {
    let component = slot.location.and_then(|first| word.checked_sub(first));
    component.is_some_and(|component| slot.variable.reached.iter().any(|reach| reach.contains(&component)))
}

/// Adds the slot if it is new.
fn index_of(slots: &mut Vec<SamplerSlot>, slot: SamplerSlot) -> usize {
    slots.iter().position(|&known| known == slot).unwrap_or_else(|| {
        slots.push(slot);
        slots.len() - 1
    })
}

/// By name. Each stage has subroutine uniforms of its own.
fn merge_stages(stages: &[Executable], language: Language) -> Result<FxHashMap<String, Variable>> {
    let mut merged: FxHashMap<String, Variable> = FxHashMap::default();
    let variables = stages.iter().flat_map(|stage| &stage.slots).map(|slot| &slot.variable);
    for variable in variables
        .filter(|variable| matches!(variable.storage, Storage::Uniform | Storage::Buffer) && !variable.is_subroutine())
    {
        match merged.get_mut(&variable.name) {
            Some(known) if !same_precision(known, variable, language) => {
                return Err(format!("the shaders disagree on the precision of `{}`", variable.name));
            }
            // A uniform block and a storage block may have the same name.
            Some(known) if known.storage != variable.storage && variable.name.contains('.') => {}
            Some(known) => merge(known, variable)?,
            None => drop(merged.insert(variable.name.clone(), variable.clone())),
        }
    }
    Ok(merged)
}

/// Returns the variable's first word, and its entries among the uniforms.
fn place(
    variable: &Variable,
    locations: &mut UniformLocations,
    lister: &mut Lister,
    program: &mut Program,
) -> Result<(usize, Range<usize>)> {
    let (ty, Program { uniforms, initial_words: words, .. }) = (variable.used_type(), program);
    let (first_word, first_entry, is_stored) = (words.len(), uniforms.len(), !variable.is_built_in());
    if !variable.is_table() {
        uniforms.extend(
            lister
                .leaves(&variable.name, &ty)?
                .iter()
                .map(|leaf| Resource { word: is_stored.then_some(first_word + leaf.scalar), ..leaf.resource() }),
        );
    }
    if is_stored {
        words.extend(variable.value.iter().flat_map(|value| value.iter().map(|scalar| scalar.bits())));
        words.extend(variable.binding.iter().flat_map(|&unit| (unit as u32..).take(ty.components())));
        words.resize(first_word + ty.components(), 0);
        locations.place(variable, uniforms, first_entry)?;
    }
    Ok((first_word, first_entry..uniforms.len()))
}

fn same_precision(a: &Variable, b: &Variable, language: Language) -> bool {
    let matters = language.allows(Feature::StrictPrecision) || (language.version.es && a.referenced && b.referenced);
    !matters || a.member.is_some() || (a.precision == b.precision && a.ty.same_precisions(&b.ty))
}
