//! What the commands of ARB_multi_bind have in common.

use super::prelude::*;

impl Context {
    /// Runs a command of ARB_multi_bind: `bind` takes a binding point and its place in the command's arrays. One that
    /// fails does not keep the others from being bound.
    pub(super) fn bind_each(
        &mut self,
        first: GLuint,
        count: GLsizei,
        limit: usize,
        bind: &mut dyn FnMut(&mut Context, usize, usize) -> Result,
    ) -> Result {
        let (first, count) = (first as usize, unsigned("count", count)?);
        require(first + count <= limit, "first + count is past the last binding point")?;
        (0..count).map(|number| bind(self, first + number, number)).fold(Ok(()), Result::and)
    }
}
