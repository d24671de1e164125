//! What the shaders of one stage must agree on besides their variables: layouts and blocks.

use rustc_hash::FxHashMap;

use super::Result;
use super::executable::Executable;
use crate::glsl::language::Stage;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{Block, Module, StageLayout, Storage, Variable};
use crate::glsl::types::Type;

pub fn settle_layouts(executable: &mut Executable) -> Result<()> {
    match_blocks_within_stage(executable)?;
    let uses_frag_coord =
        |module: &&Module| module.variables.iter().any(|variable| variable.semantic == Some(Semantic::FragCoord));
    let layouts: Vec<_> = executable.modules().filter(uses_frag_coord).map(|module| module.frag_coord).collect();
    if layouts.iter().any(|layout| *layout != layouts[0]) {
        return Err("the fragment shaders disagree on the layout of `gl_FragCoord`".into());
    }
    executable.frag_coord = layouts.first().copied().flatten().unwrap_or_default();
    settle_stage(executable)
}

fn settle_stage(executable: &mut Executable) -> Result<()> {
    let (mut all, stage) = (StageLayout::default(), executable.stage);
    if !executable.modules().all(|module| all.merge(&module.layout)) {
        return Err(format!("the {stage} shaders disagree on their layouts"));
    }
    let missing = match stage {
        Stage::TessControl if all.vertices.is_none() => Some("`vertices`"),
        Stage::TessEvaluation if all.domain.is_none() => Some("its primitives"),
        Stage::Geometry if all.input.and(all.output).and(all.max_vertices).is_none() => {
            Some("its input, its output and `max_vertices`")
        }
        Stage::Compute if all.local_size.is_none() => Some("its local size"),
        _ => None,
    };
    if let Some(missing) = missing {
        return Err(format!("a {stage} shader needs a layout for {missing}"));
    }
    executable.layout = all;
    for variable in executable.slots.iter_mut().map(|slot| &mut slot.variable).filter(|variable| variable.per_vertex) {
        let vertices = all.vertex_count(stage, variable.storage).unwrap_or(0);
        if !variable.size_for_vertices(vertices) {
            return Err(format!("the layout has {vertices} vertices, which does not fit `{}`", variable.name));
        }
    }
    Ok(())
}

fn match_blocks_within_stage(executable: &Executable) -> Result<()> {
    let mut known = FxHashMap::default();
    for module in executable.modules() {
        for block in &module.blocks {
            let (first_module, first): (&Module, &Block) =
                *known.entry((block.storage, &block.name)).or_insert((module, block));
            // Only the instance name of a uniform block is a shader's own affair.
            let same_instance = if block.is_in_buffer() {
                first.instance.is_some() == block.instance.is_some()
            } else {
                first.instance == block.instance
            };
            if !same_instance {
                return Err(format!(
                    "the {} shaders disagree on the instance name of `{}`",
                    executable.stage, block.name
                ));
            }
            same_members((first_module, first), (module, block))?;
        }
    }
    let is_outside_block = |variable: &Variable| {
        variable.storage == Storage::Output
            && variable.member.is_none()
            && variable.semantic.is_some_and(Semantic::is_per_vertex)
    };
    let is_redeclared = known.contains_key(&(Storage::Output, &Block::PER_VERTEX.to_owned()));
    if is_redeclared && executable.modules().any(|module| module.variables.iter().any(is_outside_block)) {
        return Err(format!("every {} shader that uses `gl_PerVertex` must redeclare it, or none", executable.stage));
    }
    Ok(())
}

/// Checks that two declarations of a block list the same members (GLSL 3.30, 4.3.7).
pub fn same_members((a_module, a): (&Module, &Block), (b_module, b): (&Module, &Block)) -> Result<()> {
    // What `gl_PerVertex` has by default depends on the extensions that each shader enables.
    if (a.is_implicit && b.is_implicit) || (a_module.language.version.es && (a.is_implicit || b.is_implicit)) {
        return Ok(());
    }
    let is_uniform = a.is_in_buffer();
    let es = a_module.language.version.es;
    let has_other_scope = es && a.storage == Storage::Buffer && a.instance.is_some() != b.instance.is_some();
    let same = |(a, b): (&Variable, &Variable)| {
        let same_type = match (&a.ty, &b.ty) {
            (Type::Array(a, None), Type::Array(b, _)) | (Type::Array(a, _), Type::Array(b, None)) if !es => {
                a.matches(b)
            }
            (a, b) => a.matches(b),
        };
        let arrangement = |variable: &Variable| {
            let lengths = variable.instances.as_ref().map(|instances| instances.lengths().collect::<Vec<_>>());
            (variable.rules(), lengths, variable.offset, variable.align, variable.memory)
        };
        let same_qualifiers = if is_uniform {
            arrangement(a) == arrangement(b)
        } else {
            (a.location, a.component, a.is_patch()) == (b.location, b.component, b.is_patch())
        };
        a.own_name() == b.own_name() && same_type && same_qualifiers
    };
    let (first, second) = (a_module.members(a), b_module.members(b));
    if has_other_scope
        || first.len() != second.len()
        || !first.iter().zip(second).all(same)
        || (is_uniform && a.packing != b.packing)
    {
        return Err(format!("the shaders disagree on the members or the layout of the block `{}`", a.name));
    }
    Ok(())
}
