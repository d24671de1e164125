//! Lays the uniforms outside blocks out in one bank of words, and lists them as the API names them.

use rustc_hash::FxHashMap;

use super::executable::{Executable, merge};
use super::leaves::{Leaf, leaves};
use super::{Result, SamplerSlot, Uniform};
use crate::glsl::language::{Feature, Language};
use crate::glsl::limits;
use crate::glsl::tree::{Storage, Variable};
use crate::glsl::types::Type;

/// Returns the active uniforms, and the bank as the initializers leave it.
pub fn lay_out(stages: &mut [Executable], language: Language) -> Result<(Vec<Uniform>, Vec<u32>)> {
    let mut merged: FxHashMap<String, Variable> = FxHashMap::default();
    for slot in stages.iter().flat_map(|stage| &stage.slots).filter(|slot| slot.variable.storage == Storage::Uniform) {
        let variable = &slot.variable;
        match merged.get_mut(&variable.name) {
            Some(known) if !same_precision(known, variable, language) => {
                return Err(format!("the shaders disagree on the precision of `{}`", variable.name));
            }
            Some(known) => merge(known, variable)?,
            None => drop(merged.insert(variable.name.clone(), variable.clone())),
        }
    }

    let (mut uniforms, mut words) = (Vec::new(), Vec::new());
    let mut placed: FxHashMap<&str, (usize, std::ops::Range<usize>)> = FxHashMap::default();
    for stage in stages {
        let mut used = 0;
        for slot in stage
            .slots
            .iter_mut()
            .filter(|slot| slot.active && slot.variable.storage == Storage::Uniform && slot.variable.member.is_none())
        {
            let variable = &merged[&slot.variable.name];
            let ty = variable.used_type();
            if variable.is_built_in() {
                placed.entry(&variable.name).or_insert_with(|| {
                    list(&variable.name, &ty, None, &mut uniforms);
                    Default::default()
                });
                continue;
            }
            used += if variable.is_table() { 0 } else { ty.components() };
            if used > 4 * limits::UNIFORM_VECTORS {
                let limit = 4 * limits::UNIFORM_VECTORS;
                return Err(format!("the {} shader exceeds the limit of {limit} uniform components", stage.stage));
            }
            let (first_word, entries) = placed.entry(&variable.name).or_insert_with(|| {
                let (first_word, first_entry) = (words.len(), uniforms.len());
                words.extend(variable.value.iter().flat_map(|value| value.iter().map(|scalar| scalar.bits())));
                words.resize(first_word + ty.components(), 0);
                if !variable.is_table() {
                    list(&variable.name, &ty, Some(first_word), &mut uniforms);
                }
                (first_word, first_entry..uniforms.len())
            });
            let end = *first_word + slot.variable.used_type().components();
            for uniform in &uniforms[entries.clone()] {
                if let (Type::Sampler(sampler), Some(first)) = (&uniform.ty, uniform.word) {
                    let elements = (first..first + uniform.length.unwrap_or(1)).filter(|&word| word < end);
                    stage.samplers.extend(elements.map(|word| SamplerSlot { word, sampler: *sampler }));
                }
            }
            slot.variable.ty = ty;
            slot.location = Some(*first_word);
        }
        if stage.samplers.len() > limits::SAMPLERS {
            return Err(format!("the {} shader exceeds the limit of {} samplers", stage.stage, limits::SAMPLERS));
        }
    }
    Ok((uniforms, words))
}

fn same_precision(a: &Variable, b: &Variable, language: Language) -> bool {
    let matters = language.allows(Feature::StrictPrecision) || (language.version.es && a.referenced && b.referenced);
    !matters || a.member.is_some() || (a.precision == b.precision && a.ty.same_precisions(&b.ty))
}

fn list(name: &str, ty: &Type, first_word: Option<usize>, uniforms: &mut Vec<Uniform>) {
    for Leaf { name, ty, length, scalar, .. } in leaves(name, ty, false) {
        uniforms.push(Uniform { name, ty, length, word: first_word.map(|first| first + scalar), member: None });
    }
}
