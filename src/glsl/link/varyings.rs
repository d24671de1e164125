//! Checks the varyings of a stage, and that its outputs match the inputs of the next.

use rustc_hash::{FxHashMap, FxHashSet};

use super::executable::Executable;
use super::layouts::same_members;
use super::leaves::unnamed_leaves;
use super::{Result, within_limit};
use crate::glsl::language::{Feature, Language, Stage};
use crate::glsl::limits;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{Block, Module, Storage, Variable};
use crate::glsl::types::Base;
use crate::glsl::variable::Auxiliary;
use crate::pipeline::shader::{Interpolation, Primitive};

/// What an input and an output share when they are one varying.
pub type NameKey = (Option<String>, String);

pub fn name_key(variable: &Variable) -> NameKey {
    (variable.block_name().filter(|_| !variable.is_built_in()).map(Into::into), variable.own_name().into())
}

/// Whether it is for the patch, and four times the location plus the component.
pub type Place = (bool, usize);

/// That of each component of one vertex, or none if the varying has no location.
pub fn places(variable: &Variable) -> Vec<Place> {
    let Some(location) = variable.location else { return Vec::new() };
    let (ty, blocks) = match (&variable.member, variable.vertex_type()) {
        (Some(_), all) => (variable.sized_type(), all.components() / variable.sized_type().components()),
        (None, all) => (all, 1),
    };
    let (mut places, leaves, stride) =
        (Vec::new(), unnamed_leaves(&ty), variable.member.as_ref().map_or(0, |member| member.block_locations));
    for (block, leaf) in (0..blocks).flat_map(|block| leaves.iter().map(move |leaf| (block, leaf))) {
        let words = leaf.ty.components() / leaf.ty.shape().map_or(1, |shape| shape.columns.into());
        let first = 4 * (location + block * stride + leaf.location) + variable.component.unwrap_or(0);
        places.extend(
            (0..leaf.components())
                .map(|index| (variable.is_patch(), first + index / words * words.next_multiple_of(4) + index % words)),
        );
    }
    places
}

/// Built-in inputs that are not in `gl_in` have ways of their own.
pub fn is_routed(variable: &Variable) -> bool {
    !variable.is_built_in() || variable.member.is_some()
}

/// The rules that need no other stage.
pub fn check_stage(executable: &Executable, language: Language) -> Result<()> {
    let stage = executable.stage;
    if stage != Stage::Vertex {
        check_places(executable, Storage::Input)?;
    }
    if stage != Stage::Fragment {
        check_places(executable, Storage::Output)?;
    }
    if executable.writes(Semantic::ClipVertex)
        && (executable.writes(Semantic::ClipDistance) || executable.writes(Semantic::CullDistance))
    {
        return Err(format!(
            "the {stage} shader writes both `gl_ClipVertex` and `gl_ClipDistance` or `gl_CullDistance`"
        ));
    }
    // An array that has no size and is never written has one element by now, and does not count.
    let is_distance = |variable: &&Variable| {
        (variable.written || variable.vertex_type().components() > 1)
            && matches!(variable.semantic, Some(Semantic::ClipDistance | Semantic::CullDistance))
    };
    let outputs = executable.declared(Storage::Output).map(|slot| &slot.variable);
    let distances = outputs.filter(is_distance).map(|variable| variable.vertex_type().components());
    within_limit(Some(stage), distances.sum(), limits::CLIP_PLANES, "clip and cull distances")?;
    within_limit(Some(stage), executable.streams, limits::VERTEX_STREAMS, "vertex streams")?;
    if executable.streams > 1 && executable.layout.output != Some(Primitive::Points) {
        return Err("only points can go to a stream other than the first".into());
    }
    // Older shaders have always been allowed more.
    let vertices = executable.layout.max_vertices.filter(|_| language.allows(Feature::LimitedGeometry)).unwrap_or(0);
    let written = executable
        .active(Storage::Output)
        .filter(|slot| slot.variable.written)
        .map(|slot| slot.variable.full_type().components());
    within_limit(
        Some(stage),
        vertices * written.sum::<usize>(),
        limits::GEOMETRY_TOTAL_COMPONENTS,
        "output components in all",
    )
}

/// Varyings may share a location, but not a component, if they are alike (GLSL 4.50, 4.4.1).
fn check_places(executable: &Executable, storage: Storage) -> Result<()> {
    let (mut taken, mut kinds) = (FxHashSet::default(), FxHashMap::default());
    for (_, variable) in executable.variables(storage) {
        let base =
            variable.ty.innermost().shape().map(|shape| if shape.base == Base::Uint { Base::Int } else { shape.base });
        let kind = (base, method(variable), variable.auxiliary);
        for (is_patch, place) in places(variable) {
            within_limit(Some(executable.stage), place / 4 + 1, limits::VARYING_VECTORS, "locations for varyings")?;
            if !taken.insert((is_patch, place)) || *kinds.entry((is_patch, place / 4)).or_insert(kind) != kind {
                return Err(format!("varying `{}` cannot share location {} with another", variable.name, place / 4));
            }
        }
    }
    Ok(())
}

/// Finds the output that an input reads: by location if it has one, and else by name.
struct Outputs {
    by_name: FxHashMap<NameKey, usize>,
    by_place: FxHashMap<Place, usize>,
}

impl Outputs {
    fn of(producer: &Executable) -> Self {
        let mut outputs = Outputs { by_name: FxHashMap::default(), by_place: FxHashMap::default() };
        for (index, variable) in producer.variables(Storage::Output) {
            match places(variable).first() {
                Some(&place) => outputs.by_place.insert(place, index),
                None => outputs.by_name.insert(name_key(variable), index),
            };
        }
        outputs
    }

    fn find(&self, input: &Variable) -> Option<usize> {
        match places(input).first() {
            Some(place) => self.by_place.get(place),
            None => self.by_name.get(&name_key(input)),
        }
        .copied()
    }
}

/// For two stages of one program.
pub fn check_match(
    producer: &mut Executable,
    consumer: &mut Executable,
    language: Language,
    separable: bool,
) -> Result<()> {
    // The rule is wider (ARB_separate_shader_objects, 7.1), but programs have not been held to the rest of it.
    let reads_implicit_block = consumer
        .modules()
        .flat_map(|module| &module.blocks)
        .any(|block| block.is_implicit && block.storage == Storage::Input);
    if separable && reads_implicit_block && !language.version.es {
        return Err(format!(
            "in a separable program, the {} shader must redeclare `gl_PerVertex` to read `gl_in`",
            consumer.stage
        ));
    }
    match_varying_blocks(producer, consumer)?;
    match_built_ins(producer, consumer, language)?;
    let (outputs, stage, before) = (Outputs::of(producer), consumer.stage, producer.stage);
    for input in consumer.declared_mut(Storage::Input).filter(|slot| !slot.variable.is_built_in()) {
        let lacks = |verb| {
            format!("the {stage} shader reads varying `{}`, which no {before} shader {verb}", input.variable.name)
        };
        match outputs.find(&input.variable).map(|index| &mut producer.slots[index].variable) {
            None if input.active => return Err(lacks("declares")),
            None => {}
            Some(output) if input.active && !output.written && !language.allows(Feature::UnwrittenVaryings) => {
                return Err(lacks("writes"));
            }
            Some(output) => match_varying(output, &mut input.variable, stage, language)?,
        }
    }
    Ok(())
}

/// For stages of two programs in OpenGL ES, whose interfaces must be the same (OpenGL ES 3.2, 7.4.1).
pub fn check_exact_match(producer: &Executable, consumer: &Executable) -> Result<()> {
    fn own(executable: &Executable, storage: Storage) -> impl Iterator<Item = &Variable> {
        executable.declared(storage).map(|slot| &slot.variable).filter(|variable| !variable.is_built_in())
    }
    let (outputs, mismatch) = (Outputs::of(producer), |what: &str| {
        Err(format!("the {} and {} programs disagree on {what}", producer.stage, consumer.stage))
    });
    match_varying_blocks(producer, consumer)?;
    for input in own(consumer, Storage::Input) {
        let fits = |output: &Variable| {
            let [from, to] = [output, input].map(Variable::vertex_type);
            from.matches(&to)
                && from.same_precisions(&to)
                && output.block_name() == input.block_name()
                && (output.precision, method(output), output.is_patch())
                    == (input.precision, method(input), input.is_patch())
        };
        if !outputs.find(input).is_some_and(|index| fits(&producer.slots[index].variable)) {
            return mismatch(&format!("`{}`", input.name));
        }
    }
    if own(producer, Storage::Output).count() > own(consumer, Storage::Input).count() {
        mismatch("the number of varyings")
    } else {
        Ok(())
    }
}

fn method(variable: &Variable) -> Interpolation {
    match variable.interpolation {
        Interpolation::Default => Interpolation::Smooth,
        stated => stated,
    }
}

fn match_varying(written: &mut Variable, read: &mut Variable, stage: Stage, language: Language) -> Result<()> {
    if read.ty.is_unsized() && written.ty.is_unsized() && read.member.is_none() {
        read.indexed_length = read.indexed_length.max(written.indexed_length);
        written.indexed_length = read.indexed_length;
    }
    let (name, from, to) = (&read.name, written.vertex_type(), read.vertex_type());
    let [writes_samples, reads_samples] =
        [&*written, &*read].map(|variable| variable.auxiliary == Some(Auxiliary::Sample));
    if writes_samples != reads_samples && !language.allows(Feature::OneSidedSample) {
        return Err(format!("varying `{name}` is `sample` in only one stage"));
    }
    if written.stream != 0 && read.referenced {
        return Err(format!("varying `{name}` is of a stream that is not rasterized"));
    }
    if written.is_patch() != read.is_patch() {
        return Err(format!("varying `{name}` is `patch` in only one stage"));
    }
    if !(from.matches(&to) || (read.location.is_some() && !language.version.es && from.resembles(&to))) {
        return Err(format!("varying `{name}` is declared both as `{from}` and as `{to}`"));
    }
    if written.invariant != read.invariant && read.member.is_none() && !language.allows(Feature::OneSidedInvariance) {
        return Err(format!("varying `{name}` is invariant in only one stage"));
    }

    // Only the fragment shader's qualifier has an effect, and programs leave it off the inputs of geometry shaders.
    if method(written) != method(read) && stage == Stage::Fragment && !language.allows(Feature::OneSidedInterpolation) {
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

fn match_varying_blocks(producer: &Executable, consumer: &Executable) -> Result<()> {
    let outputs: FxHashMap<_, _> = blocks(producer, Storage::Output).map(|found| (&found.1.name, found)).collect();
    blocks(consumer, Storage::Input)
        .filter(|(module, block)| module.members(block)[0].location.is_none() || module.language.version.es)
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
