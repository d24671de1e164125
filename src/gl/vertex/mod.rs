//! Where vertices come from: glBegin and glEnd, arrays, and evaluators.

mod array_object;
mod array_queries;
mod arrays;
mod bindings;
mod decode;
mod draw;
mod evaluator;
mod immediate;
mod indirect;
mod patches;
mod store;
mod validate;

pub use array_object::{ArrayObject, VertexArrays};
pub use arrays::{ArrayName, ArraySource, PrimitiveRestart};

pub use bindings::WhichArrays;
pub use draw::{DrawCall, IndexList};
pub use evaluator::{ControlPoints, EvaluatorGrid, EvaluatorMaps};
pub use immediate::Immediate;
pub use indirect::Indirect;
pub use store::{VertexLayout, VertexStore};

use super::prelude::*;
use crate::pipeline::{Attribute, GENERIC_ATTRIBUTES, TEXTURE_UNITS};
use crate::raster::Topology;

named!(Topology {
    GL_POINTS => Points,
    GL_LINES => Lines,
    GL_LINE_LOOP => LineLoop,
    GL_LINE_STRIP => LineStrip,
    GL_TRIANGLES => Triangles,
    GL_TRIANGLE_STRIP => TriangleStrip,
    GL_TRIANGLE_FAN => TriangleFan,
    GL_QUADS => Quads,
    GL_QUAD_STRIP => QuadStrip,
    GL_POLYGON => Polygon,
    GL_LINES_ADJACENCY => LinesAdjacency,
    GL_LINE_STRIP_ADJACENCY => LineStripAdjacency,
    GL_TRIANGLES_ADJACENCY => TrianglesAdjacency,
    GL_TRIANGLE_STRIP_ADJACENCY => TriangleStripAdjacency,
});

#[inline]
pub fn generic_attribute(index: GLuint) -> Result<Attribute> {
    check((index as usize) < GENERIC_ATTRIBUTES, "index", index, "be less than GL_MAX_VERTEX_ATTRIBS")?;
    Ok(Attribute::generic(index as usize))
}

#[inline]
pub fn tex_coord_attribute(texture: GLenum) -> Result<Attribute> {
    let unit = texture.wrapping_sub(GL_TEXTURE0) as usize;
    if unit < TEXTURE_UNITS { Ok(Attribute::tex_coord(unit)) } else { Err(Error::bad_enum("texture", texture)) }
}

/// A set of attributes.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Attributes(u64);

impl Attributes {
    #[inline]
    pub fn contains(self, attribute: Attribute) -> bool {
        self.0 >> attribute.0 & 1 != 0
    }

    pub fn set(&mut self, attribute: Attribute, included: bool) {
        self.0 = self.0 & !(1 << attribute.0) | u64::from(included) << attribute.0;
    }

    /// From the highest down, which puts the position last.
    pub fn iter(mut self) -> impl Iterator<Item = Attribute> {
        std::iter::from_fn(move || {
            let attribute = Attribute(self.0.checked_ilog2()? as u8);
            self.set(attribute, false);
            Some(attribute)
        })
    }
}
