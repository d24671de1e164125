//! Names and values as people write them.

use crate::glsl::tree::{ExpressionId, ExpressionKind, Module};
use crate::glsl::types::{Base, Type};

/// Marks where a value goes in a text. No name has it.
pub const HOLE: &str = "{}";

/// The name of a variable or of a part of one. `index` gives the text between a pair of brackets.
pub fn name(module: &Module, id: ExpressionId, index: &mut dyn FnMut(ExpressionId) -> String) -> String {
    match module[id].kind {
        ExpressionKind::Variable(variable) => module[variable].name.clone(),
        ExpressionKind::Member(variable, ref indices) => {
            let (variable, indices) =
                (&module[variable], String::from_iter(indices.iter().map(|&id| format!("[{}]", index(id)))));
            format!("{}{indices}.{}", variable.block_name().unwrap_or_default(), variable.own_name())
        }
        ExpressionKind::Index(base, at) => format!("{}[{}]", name(module, base, index), index(at)),
        ExpressionKind::Field(base, offset) => {
            let Type::Struct(structure) = &module[base].ty else { return name(module, base, index) };
            let field = structure.fields.iter().find(|field| field.offset == offset);
            format!("{}.{}", name(module, base, index), field.map_or("", |field| &field.name))
        }
        ExpressionKind::Swizzle(base, ref picks) => {
            let words = module[base].ty.shape().map_or(1, |shape| shape.base.words());
            let letters = picks.iter().step_by(words).map(|pick| ['x', 'y', 'z', 'w'][pick / words % 4]);
            format!("{}.{}", name(module, base, index), String::from_iter(letters))
        }
        _ => "(...)".into(),
    }
}

/// With empty brackets.
pub fn plain_name(module: &Module, id: ExpressionId) -> String {
    name(module, id, &mut |_| String::new())
}

/// Puts a value in each hole.
pub fn fill(text: &str, values: impl IntoIterator<Item = String>) -> String {
    values.into_iter().fold(text.into(), |text, value| text.replacen(HOLE, &value, 1))
}

/// The words may stop short of the value's end.
pub fn show(ty: &Type, words: &[u32]) -> String {
    if ty.part(0).is_none() {
        return show_scalar(ty.shape().map_or(Base::Int, |shape| shape.base), words);
    }
    let (mut parts, mut rest) = (Vec::new(), words);
    for (number, part) in (0..).map_while(|number| Some((number, ty.part(number)?))) {
        if rest.is_empty() {
            parts.push("...".into());
            break;
        }
        let label = if let Type::Struct(structure) = ty {
            format!("{}: ", structure.fields[number].name)
        } else {
            String::new()
        };
        parts.push(label + &show(&part, rest));
        rest = rest.get(part.components()..).unwrap_or_default();
    }
    if ty.is_array() { format!("[{}]", parts.join(", ")) } else { format!("({})", parts.join(", ")) }
}

fn show_scalar(base: Base, words: &[u32]) -> String {
    match (base, words) {
        (Base::Double, &[low, high, ..]) => format!("{:?}", bytemuck::cast::<_, f64>([low, high])),
        (Base::Float, &[word, ..]) => format!("{:?}", f32::from_bits(word)),
        (Base::Int, &[word, ..]) => word.cast_signed().to_string(),
        (Base::Uint, &[word, ..]) => word.to_string(),
        (Base::Bool, &[word, ..]) => (word != 0).to_string(),
        _ => "...".into(),
    }
}
