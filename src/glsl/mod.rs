//! The shader compilers: GLSL, and the ARB assembly languages beside it.
//!
//! [`compile`] decodes, preprocesses, parses and checks one shader. [`link`] joins shaders into a [`Program`] and lays
//! out its interface. Neither makes code: each stage lowers itself to the IR when a draw first needs a kernel.
#![forbid(unsafe_code)]

pub mod assembly;
mod builtins;
mod check;
mod formats;
mod language;
pub mod limits;
mod link;
mod literal;
mod lower;
mod packing;
mod parse;
mod predefined;
mod preprocess;
mod room;
mod samplers;
mod source;
mod stage_layout;
mod token;
mod tree;
mod types;
mod variable;

use std::sync::Arc;

pub use self::language::{Dialect, Extensions, Stage};
pub use self::link::{
    Bases, Bindings, BlockMember, Buffer, Location, Program, ProgramStage, Resource, SamplerSlot, StorageSlot,
    Subroutines, compose, link, split_subscript,
};
pub use self::lower::{describe_finding, show};
pub use self::room::has_memory_for;
pub use self::samplers::Sampler;
pub use self::tree::Module;
pub use self::types::{Base, Shape, Type};

use self::preprocess::Notes;
use self::source::{Diagnostic, Listing, Source};
use crate::host::FloatMode;

pub struct Compilation {
    /// `None` if the shader has an error.
    pub module: Option<Arc<Module>>,
    pub log: String,
}

pub fn compile(strings: &[impl AsRef<[u8]>], stage: Stage, dialect: Dialect) -> Compilation {
    const WARNINGS_SHOWN: usize = 20;
    let mut source = match Source::decode(strings) {
        Ok(source) => source,
        Err(message) => return Compilation { module: None, log: format!("0:1(1): error: {message}\n") },
    };
    source.join_continued_lines();
    let _mode = FloatMode::enter();
    let mut notes = Notes::default();
    notes.warnings.extend(source.cut.map(|at| Diagnostic { at, message: "a zero byte ends the string here".into() }));
    let outcome = room::with_room_for(room::FRONT_END_LEVELS, || {
        let arena = bumpalo::Bump::new();
        let (tokens, directives) = preprocess::preprocess(&source, &arena, stage, dialect, &mut notes)?;
        parse::parse(tokens, directives)
    });
    let mut log = String::new();
    for warning in notes.warnings.iter().take(WARNINGS_SHOWN) {
        source.report(&mut log, "warning", warning, &notes.renumberings);
    }
    let module = outcome.map_err(|error| source.report(&mut log, "error", &error, &notes.renumberings));
    let listing = Arc::new(Listing { source, renumberings: notes.renumberings });
    Compilation { module: module.ok().map(|module| Arc::new(Module { listing, ..module })), log }
}
