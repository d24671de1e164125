//! Matches the outputs of one stage with the inputs of the next.

use rustc_hash::FxHashMap;

use super::Result;
use super::executable::Executable;
use super::layouts::same_members;
use crate::glsl::language::{Feature, Language, Stage};
use crate::glsl::limits;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{Block, Module, Storage, Variable};
use crate::glsl::types::Type;
use crate::pipeline::shader::Interpolation;

/// What an input and an output share when they are one varying.
fn key(variable: &Variable) -> (Option<String>, String) {
    (variable.block_name().filter(|_| !variable.is_built_in()).map(Into::into), variable.own_name().into())
}

/// What a stage reads from one vertex.
fn type_per_vertex(input: &Variable, stage: Stage) -> Type {
    match stage {
        Stage::Geometry => input.full_type().element_or_self().clone(),
        _ => input.full_type(),
    }
}

/// With no `producer`, the fixed function comes before.
pub fn connect(mut producer: Option<&mut Executable>, consumer: &mut Executable, language: Language) -> Result<()> {
    let mut outputs = FxHashMap::default();
    if let Some(producer) = producer.as_deref() {
        match_blocks(producer, consumer)?;
        match_built_ins(producer, consumer, language)?;
        let slots = producer.slots.iter().enumerate().filter(|(_, slot)| slot.variable.storage == Storage::Output);
        outputs.extend(slots.map(|(index, slot)| (key(&slot.variable), index)));
    }
    let (stage, mut own_components) = (consumer.stage, 0);
    // A fragment shader's built-in inputs have ways of their own.
    let is_routed = |variable: &Variable| {
        variable.storage == Storage::Input && (!variable.is_built_in() || variable.member.is_some())
    };
    for input in consumer.slots.iter_mut().filter(|slot| is_routed(&slot.variable)) {
        let (name, is_built_in) = (input.variable.name.clone(), input.variable.is_built_in());
        let mut first = own_components;
        if let Some(producer) = producer.as_deref_mut() {
            let Some(&index) = outputs.get(&key(&input.variable)) else {
                if input.active && !is_built_in {
                    return Err(format!(
                        "the {stage} shader reads varying `{name}`, which no {} shader declares",
                        producer.stage
                    ));
                }
                continue;
            };
            let output = &mut producer.slots[index];
            if !is_built_in {
                match_varying(&mut output.variable, &mut input.variable, stage, language)?;
            }
            if input.active && !output.variable.written && !language.allows(Feature::UnwrittenVaryings) {
                return Err(format!(
                    "the {stage} shader reads varying `{name}`, which no {} shader writes",
                    producer.stage
                ));
            }
            if input.active && stage == Stage::Geometry {
                first = producer.exports.len();
                producer
                    .exports
                    .extend((0..type_per_vertex(&input.variable, stage).components()).map(|scalar| (index, scalar)));
            } else if input.active {
                output.location = Some(first);
            }
        }
        input.location = input.active.then_some(first);
        if input.active && !is_built_in {
            own_components += type_per_vertex(&input.variable, stage).components();
        }
        if own_components > 4 * limits::VARYING_VECTORS {
            return Err(format!("the varyings exceed the limit of {} components", 4 * limits::VARYING_VECTORS));
        }
    }
    Ok(())
}

fn match_varying(written: &mut Variable, read: &mut Variable, stage: Stage, language: Language) -> Result<()> {
    if read.ty.is_unsized() && written.ty.is_unsized() && read.member.is_none() {
        read.indexed_length = read.indexed_length.max(written.indexed_length);
        written.indexed_length = read.indexed_length;
    }
    let (name, from, to) = (&read.name, written.full_type(), type_per_vertex(read, stage));
    if !from.matches(&to) {
        return Err(format!("varying `{name}` is declared both as `{from}` and as `{to}`"));
    }
    if written.invariant != read.invariant && read.member.is_none() && !language.allows(Feature::OneSidedInvariance) {
        return Err(format!("varying `{name}` is invariant in only one stage"));
    }
    let method = |variable: &Variable| match variable.interpolation {
        Interpolation::Default => Interpolation::Smooth,
        stated => stated,
    };
    // Only the fragment shader's qualifier has an effect, and programs leave it off the inputs of geometry shaders.
    if method(written) != method(read) && stage == Stage::Fragment {
        return Err(format!("the shaders disagree on the interpolation of `{name}`"));
    }
    Ok(())
}

fn blocks(executable: &Executable, storage: Storage) -> impl Iterator<Item = (&Module, &Block)> {
    executable
        .modules()
        .flat_map(|module| module.blocks.iter().map(move |block| (module, block)))
        .filter(move |(_, block)| block.storage == storage)
}

fn match_blocks(producer: &Executable, consumer: &Executable) -> Result<()> {
    let outputs: FxHashMap<_, _> = blocks(producer, Storage::Output).map(|found| (&found.1.name, found)).collect();
    blocks(consumer, Storage::Input)
        .try_for_each(|input| outputs.get(&input.1.name).map_or(Ok(()), |&output| same_members(output, input)))
}

fn match_built_ins(producer: &Executable, consumer: &Executable, language: Language) -> Result<()> {
    use Semantic::*;
    let pair = |output, input| {
        (
            producer.built_in(output, Storage::Output).map(|slot| &slot.variable),
            consumer.built_in(input, Storage::Input).map(|slot| &slot.variable),
        )
    };
    for (output, input) in [
        (FrontColor, Color),
        (BackColor, Color),
        (FrontSecondaryColor, SecondaryColor),
        (BackSecondaryColor, SecondaryColor),
    ] {
        if let (Some(output), Some(input)) = pair(output, input)
            && output.written
            && input.referenced
            && output.interpolation != input.interpolation
        {
            return Err(format!("`{}` and `{}` differ in their interpolation", output.name, input.name));
        }
    }
    for (output, input, output_name) in [(Position, FragCoord, "gl_Position"), (PointSize, PointCoord, "gl_PointSize")]
    {
        if let (output, Some(input)) = pair(output, input)
            && language.version.es
            && input.invariant
            && !output.is_some_and(|output| output.invariant)
        {
            return Err(format!("`{}` can be invariant only if `{output_name}` is", input.name));
        }
    }
    Ok(())
}
