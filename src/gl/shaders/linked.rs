//! A linked program, with what the application can change in it.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::binary::Recipe;
use super::new_stamp;
use crate::glsl;

pub struct Linked {
    pub program: glsl::Program,
    pub recipe: Recipe,
    /// Names this link and no other.
    pub(super) identity: u64,
    /// The index of each uniform.
    pub(super) uniforms_by_name: FxHashMap<String, usize>,
    pub(super) values: Mutex<Values>,
}

pub(super) struct Values {
    pub words: Vec<u32>,
    pub block_bindings: Vec<usize>,
    pub storage_bindings: Vec<usize>,
    pub stamp: u64,
    /// Changes only with the units of samplers and images, and the bindings of blocks.
    pub binding_stamp: u64,
}

impl Linked {
    pub fn new(program: glsl::Program, recipe: Recipe) -> Self {
        let uniforms_by_name =
            program.uniforms.iter().enumerate().map(|(index, uniform)| (uniform.name.clone(), index)).collect();
        let [block_bindings, storage_bindings] =
            [&program.blocks, &program.storage_blocks].map(|blocks| blocks.iter().map(|block| block.binding).collect());
        let stamp = new_stamp();
        let values = Values {
            words: program.initial_words.clone(),
            block_bindings,
            storage_bindings,
            stamp,
            binding_stamp: stamp,
        };
        Self { program, recipe, identity: stamp, uniforms_by_name, values: Mutex::new(values) }
    }

    pub(super) fn uniform_values(&self) -> Vec<(String, String)> {
        const MOST_WORDS: usize = 64;
        let words = &self.values.lock().words;
        let value = |uniform: &glsl::Resource| {
            let ty =
                uniform.length.map_or(uniform.ty.clone(), |length| glsl::Type::array(uniform.ty.clone(), Some(length)));
            let own = words.get(uniform.word?..)?.get(..ty.components().min(MOST_WORDS))?;
            Some((uniform.name.clone(), glsl::show(&ty, own)))
        };
        self.program.uniforms.iter().filter(|uniform| uniform.location.is_some()).filter_map(value).collect()
    }
}
