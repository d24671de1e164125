//! The variables, constants and structures that every shader starts with. Each is declared on first use.

mod constants;
mod interface;
mod state;

pub use self::interface::{Semantic, per_vertex_members};
pub use self::state::{Matrix, State, structure};

use super::language::{Feature, Language};
use super::tree::{Storage, Variable};
use super::types::{Literal, Precision, Type};

pub fn variable(name: &str, language: Language) -> Option<Variable> {
    if !name.starts_with("gl_") {
        return None;
    }
    if let Some(value) = constants::value(name, language) {
        return Some(constant(name, &[Literal::Int(value)]));
    }
    if let Some(values) = constants::vector(name, language) {
        return Some(constant(name, &values.map(Literal::Int)));
    }
    let Some(state) = State::named(name) else { return interface::variable(name, language) };
    (state == State::DepthRange || language.allows(Feature::FixedFunction))
        .then(|| built_in(name, state.ty(), Storage::Uniform, Semantic::State(state)))
}

/// A scalar or a vector.
pub fn constant(name: &str, value: &[Literal]) -> Variable {
    let ty = Type::vector(value[0].base(), value.len() as u8);
    Variable { value: Some(value.into()), constant: true, ..Variable::new(name, ty, Storage::Global) }
}

fn built_in(name: &str, ty: Type, storage: Storage, semantic: Semantic) -> Variable {
    Variable { semantic: Some(semantic), precision: Some(Precision::High), ..Variable::new(name, ty, storage) }
}
