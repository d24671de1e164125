//! Decides how each component of a varying gets from one stage to the next.

use rustc_hash::FxHashMap;

use super::executable::Executable;
use super::varyings::{NameKey, is_routed, name_key, places};
use super::{Result, within_limit};
use crate::glsl::language::Stage;
use crate::glsl::limits;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::Storage;
use crate::pipeline::shader::PatchShape;

/// What a stage hands on. Outputs are named by slot and component.
#[derive(Clone, Default)]
pub struct Routing {
    /// By `Output::Export`.
    pub exports: Vec<(usize, usize)>,
    /// With the `Varying::User` of each.
    pub varyings: Vec<(usize, (usize, usize))>,
    /// Of a control shader's patch, or of a work group's shared variables.
    pub words: usize,
    /// Whether an evaluation shader has a control shader before it.
    pub reads_patch: bool,
}

/// A `Varying::User`, an export of the stage before, or a word of the patch.
#[derive(Clone, Copy)]
pub struct Source {
    pub word: usize,
    /// In a patch, the words from one vertex to the next.
    pub stride: usize,
}

/// Connects consecutive stages, whatever they were connected to before.
pub fn route(stages: &mut [Executable]) -> Result<()> {
    for index in 0..stages.len() {
        let (earlier, [stage, ..]) = stages.split_at_mut(index) else { break };
        stage.routing = Routing { exports: stage.captures.clone(), ..Routing::default() };
        match stage.stage {
            Stage::TessControl => lay_out_patch(stage)?,
            Stage::Compute => lay_out_shared(stage)?,
            _ => {}
        }
        if stage.stage != Stage::Vertex {
            connect(earlier.last_mut(), stage)?;
        }
    }
    Ok(())
}

fn lay_out_shared(stage: &mut Executable) -> Result<()> {
    let mut words = 0;
    for slot in stage.active_mut(Storage::Shared) {
        slot.location = Some(words);
        words += slot.variable.full_type().components();
    }
    stage.routing.words = words;
    within_limit(Some(stage.stage), 4 * words, limits::SHARED_BYTES, "bytes of shared variables")
}

fn lay_out_patch(stage: &mut Executable) -> Result<()> {
    // A patch starts with its outer levels, and the inner ones follow.
    const OUTER_LEVELS: usize = 4;
    let (mut words, mut own) = (PatchShape::LEVELS, [0; 2]);
    for slot in stage.active_mut(Storage::Output) {
        let variable = &slot.variable;
        slot.location = Some(match variable.semantic {
            Some(Semantic::TessLevelOuter) => 0,
            Some(Semantic::TessLevelInner) => OUTER_LEVELS,
            _ => {
                let end = words + variable.full_type().components();
                std::mem::replace(&mut words, end)
            }
        });
        own[usize::from(variable.is_patch())] +=
            if variable.is_built_in() { 0 } else { variable.vertex_type().components() };
    }
    stage.routing.words = words;
    within_limit(Some(stage.stage), own[0], 4 * limits::VARYING_VECTORS, "output components for a vertex")?;
    within_limit(Some(stage.stage), own[1], limits::PATCH_COMPONENTS, "output components for a patch")
}

/// Between separate programs, names that differ leave inputs undefined. Drivers pair them by their order, and
/// applications have come to rely on that.
fn pair_in_order(producer: &Executable, consumer: &Executable, by_name: &mut FxHashMap<NameKey, usize>) {
    let unplaced = |executable: &Executable, storage| -> Vec<_> {
        executable
            .variables(storage)
            .filter(|(_, variable)| !variable.is_built_in() && variable.location.is_none())
            .map(|(index, variable)| (index, name_key(variable)))
            .collect()
    };
    for ((output, _), (_, input)) in
        unplaced(producer, Storage::Output).into_iter().zip(unplaced(consumer, Storage::Input))
    {
        by_name.entry(input).or_insert(output);
    }
}

/// With no `producer`, the fixed function comes before. An input that no output fits reads as zero.
fn connect(mut producer: Option<&mut Executable>, consumer: &mut Executable) -> Result<()> {
    let (mut by_name, mut by_place) = (FxHashMap::default(), FxHashMap::default());
    for (index, variable) in producer.iter().flat_map(|producer| producer.variables(Storage::Output)) {
        by_name.insert(name_key(variable), index);
        by_place.extend(places(variable).into_iter().enumerate().map(|(component, place)| (place, (index, component))));
    }
    if let Some(producer) = producer.as_deref() {
        pair_in_order(producer, consumer, &mut by_name);
    }
    let (stage, mut own_components) = (consumer.stage, [0; 2]);
    if let Some(producer) = producer.as_deref_mut().filter(|_| stage != Stage::Fragment) {
        producer.routing.exports.clear();
        consumer.routing.reads_patch = producer.stage == Stage::TessControl;
    }
    for input in consumer.active_mut(Storage::Input).filter(|slot| is_routed(&slot.variable)) {
        let (variable, components) = (&input.variable, input.variable.vertex_type().components());
        let used = &mut own_components[usize::from(variable.is_patch())];
        let first = std::mem::replace(used, *used + if variable.is_built_in() { 0 } else { components });
        if *used > 4 * limits::VARYING_VECTORS {
            return Err(format!("the varyings exceed the limit of {} components", 4 * limits::VARYING_VECTORS));
        }
        let (places, namesake) = (places(variable), by_name.get(&name_key(variable)));
        let is_placed = places.iter().any(|place| by_place.contains_key(place));
        let source = |component: usize| {
            let producer = producer.as_deref_mut()?;
            let (slot, own) = if is_placed { *by_place.get(&places[component])? } else { (*namesake?, component) };
            let output = &producer.slots[slot];
            let stride = Some(output.variable.vertex_type().components()).filter(|&length| own < length)?;
            let word = match (producer.stage, stage) {
                (Stage::TessControl, Stage::TessEvaluation) => output.location? + own,
                (Stage::TessControl, _) => return None,
                (_, Stage::Fragment) => {
                    producer.routing.varyings.push((first + component, (slot, own)));
                    first + component
                }
                _ => {
                    producer.routing.exports.push((slot, own));
                    producer.routing.exports.len() - 1
                }
            };
            Some(Source { word, stride: if output.variable.per_vertex { stride } else { 0 } })
        };
        input.sources = (0..components).map(source).collect();
    }
    Ok(())
}
