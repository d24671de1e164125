//! Finds the outputs that transform feedback writes, and lays them out in its buffers.

use rustc_hash::FxHashSet;

use super::executable::Executable;
use super::leaves::{Leaf, Lister, instance_names, split_subscript};
use super::{Bindings, BlockMember, Buffer, Program, Result};
use crate::glsl::limits;
use crate::glsl::tree::{Storage, Variable};
use crate::glsl::types::{Base, Type};
use crate::pipeline::shader::CaptureBuffer;

/// Part of an output, or a gap, at its place in a buffer.
struct Entry {
    slot: Option<usize>,
    leaf: Leaf,
    buffer: usize,
    word: usize,
}

/// The leaves of a variable in each of its blocks, by the names that transform feedback has for them.
fn parts(variable: &Variable, lister: &mut Lister) -> Result<Vec<Vec<Leaf>>> {
    let ty = variable.sized_type();
    let names = match variable.block_name().filter(|_| variable.instances.is_some()) {
        Some(block) => instance_names(block, variable)
            .iter()
            .map(|instance| format!("{instance}.{}", variable.own_name()))
            .collect(),
        None => vec![variable.name.clone()],
    };
    let in_block = |(instance, name): (usize, &String)| {
        let leaves = lister.leaves(name, &ty)?.into_iter();
        Ok(leaves.map(|leaf| Leaf { scalar: leaf.scalar + instance * ty.components(), ..leaf }).collect())
    };
    names.iter().enumerate().map(in_block).collect()
}

/// Takes `[index]` off the front of a name, for an array of this length.
fn take_index(name: &mut &str, length: usize) -> Option<usize> {
    let (subscript, rest) = name.split_at(name.find(']')? + 1);
    *name = rest;
    split_subscript(subscript).filter(|&(before, index)| before.is_empty() && index < length).map(|found| found.1)
}

/// The leaf, or the element of one, that a name leads to. An output may have too many leaves to search among them.
fn find(variable: &Variable, name: &str) -> Option<Leaf> {
    let (mut rest, mut instance) = (name, 0);
    if let Some((block, instances)) = variable.block_name().zip(variable.instances.as_ref()) {
        rest = rest.strip_prefix(block)?;
        for length in instances.lengths() {
            instance = instance * length + take_index(&mut rest, length)?;
        }
        rest = rest.strip_prefix('.')?.strip_prefix(variable.own_name())?;
    } else {
        rest = rest.strip_prefix(variable.name.as_str())?;
    }
    let whole = variable.sized_type();
    let (mut ty, mut scalar) = (&whole, instance * whole.components());
    while !rest.is_empty() {
        match ty {
            Type::Array(element, length) => {
                scalar += take_index(&mut rest, (*length)?)? * element.components();
                ty = element;
            }
            Type::Struct(structure) => {
                let path = rest.strip_prefix('.')?;
                let (field, after) = path.split_at(path.find(['.', '[']).unwrap_or(path.len()));
                let field = structure.field(field)?;
                (ty, scalar, rest) = (&field.ty, scalar + field.offset, after);
            }
            _ => return None,
        }
    }
    let (element, length) = (ty.element_or_self(), ty.dimensions().next().flatten());
    (!element.is_aggregate()).then(|| Leaf {
        name: name.into(),
        ty: element.clone(),
        length,
        scalar,
        byte: 0,
        location: 0,
    })
}

/// What `glTransformFeedbackVaryings` asked for. Also gives the words that each buffer takes.
fn by_names(executable: &Executable, bindings: &Bindings, ends: &mut [usize]) -> Result<Vec<Entry>> {
    let (mut entries, mut taken, mut buffer) = (Vec::new(), FxHashSet::default(), 0);
    for name in &bindings.captured {
        let name = String::from_utf8_lossy(name);
        let gap = match (&*name, name.strip_prefix("gl_SkipComponents")) {
            _ if bindings.separate || executable.units[0].module.language.version.es => None,
            ("gl_NextBuffer", _) => Some(0),
            (_, Some(count @ ("1" | "2" | "3" | "4"))) => count.parse().ok(),
            _ => None,
        };
        let (slot, leaf) = match gap {
            Some(words) => (
                None,
                Leaf { name: name.to_string(), ty: Type::Void, length: Some(words), scalar: 0, byte: 0, location: 0 },
            ),
            None => executable
                .variables(Storage::Output)
                .find_map(|(slot, variable)| Some((Some(slot), find(variable, &name)?)))
                .ok_or_else(|| {
                    format!(
                        "transform feedback names `{name}`, which is not an output of the {} shader",
                        executable.stage
                    )
                })?,
        };
        let end = ends.get_mut(buffer).ok_or_else(too_many_buffers)?;
        let word = std::mem::replace(end, *end + gap.unwrap_or(leaf.components()));
        check_components(*end)?;
        if !(leaf.scalar..leaf.scalar + leaf.components()).all(|scalar| taken.insert((slot, scalar))) {
            return Err(format!("transform feedback names `{name}` twice"));
        }
        entries.push(Entry { slot, leaf, buffer, word });
        buffer += usize::from(bindings.separate || gap == Some(0));
    }
    Ok(entries)
}

fn too_many_buffers() -> String {
    format!("transform feedback exceeds the limit of {} buffers", limits::CAPTURE_BUFFERS)
}

fn check_components(count: usize) -> Result<()> {
    let limit = limits::CAPTURED_COMPONENTS;
    if count > limit {
        return Err(format!("transform feedback exceeds the limit of {limit} components in one buffer"));
    }
    Ok(())
}

/// What the shader's `xfb_offset`s ask for.
fn by_layouts(executable: &Executable, lister: &mut Lister, ends: &mut [usize]) -> Result<Vec<Entry>> {
    let (mut entries, mut alignments) = (Vec::new(), [1; limits::CAPTURE_BUFFERS]);
    let mut components = [0; limits::CAPTURE_BUFFERS];
    for (slot, variable) in executable.variables(Storage::Output) {
        let Some(offset) = variable.xfb_offset else { continue };
        // Each of an array of blocks has a buffer of its own.
        let buffers = variable.xfb_buffer..variable.xfb_buffer + variable.instance_count();
        // No other limit counts the outputs that the shader never uses, so this comes before they are taken apart.
        for count in components.get_mut(buffers.clone()).ok_or_else(too_many_buffers)? {
            *count += variable.sized_type().components();
            check_components(*count)?;
        }
        for (buffer, leaves) in buffers.zip(parts(variable, lister)?) {
            let (alignment, mut word) = (&mut alignments[buffer], offset / 4);
            for leaf in leaves {
                let words = if leaf.ty.has_base(Base::Double) { 2 } else { 1 };
                let first = word.next_multiple_of(words);
                (word, *alignment) = (first + leaf.components(), words.max(*alignment));
                entries.push(Entry { slot: Some(slot), leaf, buffer, word: first });
            }
        }
    }
    entries.sort_by_key(|entry| (entry.buffer, entry.word));
    for entry in &entries {
        if entry.word < ends[entry.buffer] {
            return Err(format!("`{}` overlaps another output in its transform feedback buffer", entry.leaf.name));
        }
        ends[entry.buffer] = entry.word + entry.leaf.components();
    }
    for (buffer, (end, alignment)) in ends.iter_mut().zip(alignments).enumerate() {
        *end = match executable.layout.xfb_strides[buffer] {
            Some(bytes) if bytes < 4 * *end || !bytes.is_multiple_of(4 * alignment) => {
                return Err(format!("the `xfb_stride` of buffer {buffer} is too small, or is not aligned"));
            }
            stride => stride.map_or(end.next_multiple_of(alignment), |bytes| bytes / 4),
        };
    }
    Ok(entries)
}

/// Takes the last of the vertex stages.
pub fn capture(
    executable: Option<&mut Executable>,
    bindings: &Bindings,
    lister: &mut Lister,
    program: &mut Program,
) -> Result<()> {
    let Some(executable) = executable else {
        return if bindings.captured.is_empty() {
            Ok(())
        } else {
            Err("transform feedback needs a vertex shader".into())
        };
    };
    let mut strides = [0; limits::CAPTURE_BUFFERS];
    let entries = if executable.layout.captures {
        by_layouts(executable, lister, &mut strides)
    } else {
        by_names(executable, bindings, &mut strides)
    }?;
    strides.into_iter().try_for_each(check_components)?;
    for Entry { slot, leaf, buffer, word } in entries {
        let stride = strides[buffer];
        if stride > 0 && program.capture_buffers.last().is_none_or(|last| last.binding != buffer) {
            program.capture_buffers.push(Buffer { binding: buffer, bytes: 4 * stride, ..Buffer::default() });
            program.capture[buffer] = Some(CaptureBuffer { stride, ..CaptureBuffer::default() });
        }
        let mut resource = leaf.resource();
        if let (Some(slot), Some(layout), Some(listed)) =
            (slot, &mut program.capture[buffer], program.capture_buffers.last_mut())
        {
            let stream = executable.slots[slot].variable.stream;
            if !layout.words.is_empty() && layout.stream != stream {
                return Err(format!(
                    "`{}` is of another stream than the rest of its transform feedback buffer",
                    leaf.name
                ));
            }
            layout.stream = stream;
            for component in 0..leaf.components() {
                layout.words.push((executable.captures.len() as u16, word + component));
                executable.captures.push((slot, leaf.scalar + component));
            }
            listed.variables.push(program.captured.len());
            resource.member = Some(BlockMember {
                block: program.capture_buffers.len() - 1,
                offset: 4 * word,
                ..BlockMember::default()
            });
        }
        program.captured.push(resource);
    }
    Ok(())
}
