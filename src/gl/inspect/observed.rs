//! The copies of shaders that write to a journal.

use rustc_hash::FxHashMap;

use crate::pipeline::journal::Purpose;
use crate::pipeline::shader::ShaderRef;

/// They are kept, so that their kernels are found again.
#[derive(Default)]
pub struct Observed(FxHashMap<(ShaderRef, Purpose), Option<ShaderRef>>);

impl Observed {
    /// `None` for an ARB program.
    pub fn get(&mut self, shader: &ShaderRef, purpose: Purpose) -> Option<ShaderRef> {
        const MOST: usize = 1024;
        if self.0.len() > MOST {
            self.0.clear();
        }
        self.0.entry((shader.clone(), purpose)).or_insert_with(|| shader.get().observed(purpose)).clone()
    }
}
