//! The assembly languages of `ARB_vertex_program` and `ARB_fragment_program`.

mod bindings;
mod lower;
mod operands;
mod parse;
mod scanner;

use std::sync::Arc;

use super::Stage;
use super::source::Source as Text;
use super::tree::FragCoordLayout;
use crate::host::FloatMode;
use crate::ir::F32;
use crate::pipeline::shader::{Input, Output, ShaderRef};
use crate::pipeline::{Fog, TextureKind};

/// Vectors in each of a stage's two sets of parameters.
pub const PARAMETERS_PER_SET: usize = 1024;

/// The most of everything that a program may have.
pub const LIMITS: Usage = Usage {
    instructions: 16384,
    arithmetic_instructions: 16384,
    texture_instructions: 16384,
    texture_indirections: 16384,
    temporaries: 256,
    parameters: 2048,
    attributes: 16,
    address_registers: 1,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ParameterSet {
    Environment,
    Local,
}

/// The stages that have an assembly language.
pub const STAGES: [Stage; 2] = [Stage::Vertex, Stage::Fragment];

/// A stage's place in `STAGES`.
pub const fn target_index(stage: Stage) -> usize {
    matches!(stage, Stage::Fragment) as usize
}

/// The vector of `PROGRAM_BANKS[1]` at which a set starts.
pub const fn first_vector(stage: Stage, set: ParameterSet) -> usize {
    (2 * target_index(stage) + set as usize) * PARAMETERS_PER_SET
}

pub const BANK_WORDS: usize = 4 * 4 * PARAMETERS_PER_SET;

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub instructions: usize,
    pub arithmetic_instructions: usize,
    pub texture_instructions: usize,
    pub texture_indirections: usize,
    pub temporaries: usize,
    pub parameters: usize,
    pub attributes: usize,
    pub address_registers: usize,
}

pub struct Program {
    pub shader: ShaderRef,
    /// The unit and target that each texture slot samples.
    pub textures: Vec<(usize, TextureKind)>,
    pub usage: Usage,
}

pub struct Rejection {
    /// In bytes.
    pub position: usize,
    pub message: String,
}

pub fn assemble(text: &[u8], stage: Stage) -> Result<Program, Rejection> {
    let source = Text::decode(&[text]).map_err(|message| Rejection { position: 0, message })?;
    let _mode = FloatMode::enter();
    parse::parse(&source.text, stage).map_err(|error| {
        let mut message = String::new();
        source.report(&mut message, "error", &error, &[]);
        Rejection { position: source.original_offset(error.at, text), message }
    })
}

#[derive(Clone)]
enum Parameter {
    Constant([f32; 4]),
    /// A vector of the bank.
    Stored(usize),
    State(Arc<dyn Fn() -> [F32; 4] + Send + Sync>),
}

#[derive(Clone)]
enum Register {
    Temporary(usize),
    Input(Input),
    Parameter(Parameter),
    /// The element of an array at the address register plus an offset.
    Relative(Arc<[Parameter]>, i32),
}

/// Picks 0 to 3 are components; these two are the constants that `SWZ` can also pick.
const ZERO: usize = 4;
const ONE: usize = 5;

struct Source {
    register: Register,
    picks: [usize; 4],
    negated: [bool; 4],
}

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Temporary(usize),
    Output(Output),
    Address,
    /// For `KIL`.
    Nothing,
}

struct Instruction {
    opcode: lower::Opcode,
    saturates: bool,
    target: Target,
    written: [bool; 4],
    sources: Vec<Source>,
    /// The slot, and whether depth is compared.
    texture: (usize, bool),
}

#[derive(Default)]
struct Code {
    instructions: Vec<Instruction>,
    temporaries: usize,
    position_invariant: bool,
    fog: Option<Fog>,
    frag_coord: FragCoordLayout,
}
