//! Gives attributes and fragment outputs their locations.

use std::ops::Range;

use super::executable::{Executable, Slot};
use super::{Bindings, Result};
use crate::glsl::language::{Extension, Feature, Language};
use crate::glsl::limits;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{Storage, Variable};
use crate::pipeline;

/// The locations that a variable takes: one for each column of each element.
fn extent(variable: &Variable) -> usize {
    variable.sized_type().elements() * variable.ty.innermost().shape().map_or(1, |shape| usize::from(shape.columns))
}

/// A bit for each location.
#[derive(Clone, Copy)]
struct TakenLocations {
    taken: u64,
    limit: usize,
}

impl TakenLocations {
    /// Takes `count` locations from the wanted one on, or else the first that are free. Also tells whether they were.
    fn take(&mut self, wanted: Option<usize>, count: usize) -> Option<(usize, bool)> {
        let mut candidates = 0..=self.limit.checked_sub(count)?;
        let run = |first: usize| ((1 << count) - 1) << first;
        let first = match wanted {
            Some(wanted) => candidates.contains(&wanted).then_some(wanted),
            None => candidates.find(|&first| self.taken & run(first) == 0),
        }?;
        let was_free = self.taken & run(first) == 0;
        self.taken |= run(first);
        Some((first, was_free))
    }
}

fn own_variables(executable: &mut Executable, storage: Storage) -> Vec<&mut Slot> {
    executable.declared_mut(storage).filter(|slot| !slot.variable.is_built_in()).collect()
}

/// An array may be bound by its name or by that of its first element.
fn bound<T: Copy>(bindings: &std::collections::BTreeMap<Vec<u8>, T>, variable: &Variable) -> Option<T> {
    let first_element = || bindings.get(format!("{}[0]", variable.name).as_bytes()).filter(|_| variable.ty.is_array());
    bindings.get(variable.name.as_bytes()).or_else(first_element).copied()
}

pub fn place_attributes(vertex: &mut Executable, bindings: &Bindings, language: Language) -> Result<()> {
    // Location 0 is the same array as `gl_Vertex`.
    let position = vertex.built_in(Semantic::Attribute(pipeline::Attribute::POSITION), Storage::Input);
    let limit = limits::VERTEX_ATTRIBUTES;
    let mut locations = TakenLocations { taken: position.is_some_and(|slot| slot.active).into(), limit };
    let mut declared = TakenLocations { taken: 0, limit };
    let wanted = |variable: &Variable| variable.location.or_else(|| bound(&bindings.attributes, variable));
    let mut generic = own_variables(vertex, Storage::Input);
    // Matrices need runs of locations, so they choose before the gaps get small.
    generic.sort_by_key(|slot| (wanted(&slot.variable).is_none(), std::cmp::Reverse(extent(&slot.variable))));
    for Slot { variable, active, location, .. } in generic {
        let (name, wanted) = (&variable.name, wanted(variable));
        // The rule covers attributes that are declared and never used (GLSL ES 3.00, 12.46).
        if wanted.is_some()
            && language.allows(Feature::NoAliasedAttributes)
            && matches!(declared.take(wanted, extent(variable)), Some((_, false)))
        {
            return Err(format!("attribute `{name}` shares a location with another"));
        }
        if *active {
            let taken = locations.take(wanted, extent(variable));
            *location =
                Some(taken.ok_or_else(|| format!("attribute `{name}` does not fit in the {limit} locations"))?.0);
        }
    }
    Ok(())
}

pub fn place_outputs(fragment: &mut Executable, bindings: &Bindings, language: Language) -> Result<()> {
    let writes_own = own_variables(fragment, Storage::Output).iter().any(|slot| slot.variable.written);
    let writes_all = fragment.writes(Semantic::FragColor) || fragment.writes(Semantic::SecondSourceColor);
    let writes_each = fragment.writes(Semantic::FragData) || fragment.writes(Semantic::SecondSourceData);
    if u8::from(writes_own) + u8::from(writes_all) + u8::from(writes_each) > 1 {
        return Err(
            "the fragment shaders write more than one of `gl_FragColor`, `gl_FragData` and their own outputs".into()
        );
    }
    let wanted = |variable: &Variable| {
        variable
            .location
            .map(|location| (location, variable.index.unwrap_or(0)))
            .or_else(|| bound(&bindings.outputs, variable))
    };
    let mut outputs = own_variables(fragment, Storage::Output);
    if outputs.len() > 1
        && language.allows(Feature::RequiredOutputLocations)
        && !language.enabled.has(Extension::EsBlendFuncExtended)
        && outputs.iter().any(|slot| wanted(&slot.variable).is_none())
    {
        return Err("where there are several fragment outputs, each needs a location".into());
    }
    outputs.sort_by_key(|slot| (wanted(&slot.variable).is_none(), !slot.active));
    let mut by_index =
        [limits::DRAW_BUFFERS, limits::DUAL_SOURCE_DRAW_BUFFERS].map(|limit| TakenLocations { taken: 0, limit });
    let mut placed: Vec<Variable> = Vec::new();
    for Slot { variable, active, location, .. } in outputs {
        let (first, index) = wanted(variable).unzip();
        let (name, index) = (&variable.name, index.unwrap_or(0).min(1));
        let as_placed = |first| Variable { location: Some(first), index: Some(index), ..variable.clone() };
        match by_index[index].take(first, extent(variable)) {
            Some((first, is_free)) if is_free || placed.iter().all(|other| can_coexist(&as_placed(first), other)) => {
                placed.push(as_placed(first));
                (*location, variable.index) = (Some(first), Some(index));
            }
            _ if !*active && variable.location.is_none() => {}
            Some(_) => return Err(format!("fragment output `{name}` shares a location with another")),
            None => {
                return Err(format!(
                    "fragment output `{name}` does not fit in the {} locations",
                    by_index[index].limit
                ));
            }
        }
    }
    Ok(())
}

/// Fragment outputs may have different components of one location, if they have the same base type.
fn can_coexist(a: &Variable, b: &Variable) -> bool {
    let overlap = |a: Range<usize>, b: Range<usize>| a.start < b.end && b.start < a.end;
    let locations = |output: &Variable| output.location.map_or(0..0, |first| first..first + extent(output));
    let components = |output: &Variable| {
        let first = output.component.unwrap_or(0);
        first..first + output.ty.innermost().components()
    };
    let base = |output: &Variable| output.ty.innermost().shape().map(|shape| shape.base);
    a.index != b.index
        || !overlap(locations(a), locations(b))
        || (!overlap(components(a), components(b)) && base(a) == base(b))
}
