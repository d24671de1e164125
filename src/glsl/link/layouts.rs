//! What the shaders of one stage must agree on besides their variables: layouts and blocks.

use rustc_hash::FxHashMap;

use super::Result;
use super::executable::Executable;
use crate::glsl::language::Stage;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{Block, GeometryLayout, Module, Storage, Variable, settle};
use crate::glsl::types::Type;
use crate::pipeline::shader::GeometryShape;

pub fn settle_layouts(executable: &mut Executable) -> Result<()> {
    match_blocks(executable)?;
    let uses_frag_coord =
        |module: &&Module| module.variables.iter().any(|variable| variable.semantic == Some(Semantic::FragCoord));
    let layouts: Vec<_> = executable.modules().filter(uses_frag_coord).map(|module| module.frag_coord).collect();
    if layouts.iter().any(|layout| *layout != layouts[0]) {
        return Err("the fragment shaders disagree on the layout of `gl_FragCoord`".into());
    }
    executable.frag_coord = layouts.first().copied().flatten().unwrap_or_default();
    if executable.stage == Stage::Geometry {
        settle_geometry(executable)?;
    }
    Ok(())
}

fn settle_geometry(executable: &mut Executable) -> Result<()> {
    let mut all = GeometryLayout::default();
    for GeometryLayout { input, output, max_vertices } in executable.modules().map(|module| module.geometry) {
        if !(settle(&mut all.input, input)
            && settle(&mut all.output, output)
            && settle(&mut all.max_vertices, max_vertices))
        {
            return Err("the geometry shaders disagree on their layouts".into());
        }
    }
    let GeometryLayout { input: Some(input), output: Some(output), max_vertices: Some(max_vertices) } = all else {
        return Err("a geometry shader needs layouts for its input, its output and `max_vertices`".into());
    };
    executable.geometry = Some(GeometryShape { input, output, max_vertices, invocations: 1, streams: 1 });
    for variable in
        executable.slots.iter_mut().map(|slot| &mut slot.variable).filter(|variable| variable.storage == Storage::Input)
    {
        if !variable.size_for_vertices(input.vertices()) {
            return Err(format!(
                "the input primitive has {} vertices, which does not fit `{}`",
                input.vertices(),
                variable.name
            ));
        }
    }
    Ok(())
}

fn match_blocks(executable: &Executable) -> Result<()> {
    let mut known = FxHashMap::default();
    for module in executable.modules() {
        for block in &module.blocks {
            let (first_module, first): (&Module, &Block) =
                *known.entry((block.storage, &block.name)).or_insert((module, block));
            // Only the instance name of a uniform block is a shader's own affair.
            let same_instance = if block.storage == Storage::Uniform {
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
    let is_uniform = a.storage == Storage::Uniform;
    let same = |(a, b): (&Variable, &Variable)| {
        let same_type = match (&a.ty, &b.ty) {
            (Type::Array(a, None), Type::Array(b, _)) | (Type::Array(a, _), Type::Array(b, None)) => a.matches(b),
            (a, b) => a.matches(b),
        };
        let arrangement = |variable: &Variable| {
            (
                variable.member.as_ref().map(|member| member.row_major),
                variable.instances.map(|instances| instances.length),
            )
        };
        a.own_name() == b.own_name() && same_type && (!is_uniform || arrangement(a) == arrangement(b))
    };
    let (first, second) = (a_module.members(a), b_module.members(b));
    if first.len() != second.len() || !first.iter().zip(second).all(same) || (is_uniform && a.packing != b.packing) {
        return Err(format!("the shaders disagree on the members or the layout of the block `{}`", a.name));
    }
    Ok(())
}
