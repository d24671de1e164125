//! What shaders ask of textures and images.

use crate::ir::{F32, I32};

/// A texture lookup. A slot with no texture gives (0, 0, 0, 1).
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// An index into the stage's textures in `DrawState`. The texture there decides how many coordinates count.
    pub slot: usize,
    /// Already divided by q.
    pub coords: [F32; 3],
    /// Of an array texture, not yet rounded.
    pub layer: F32,
    /// In texels of each level that is read.
    pub offset: [I32; 3],
    /// Compared with a depth texture whose sampler asks for that. Without it, the depth itself is read.
    pub reference: Option<F32>,
    pub lod: Lod,
    /// Only red is read, so a depth texture in the mode GL_ALPHA gives its value there.
    pub is_scalar: bool,
    pub reading: Reading,
}

/// What a lookup gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Filtered,
    /// One component, or the comparison, of the four texels of a linear filter on the base level, as `textureGather`
    /// orders them.
    Gather(u8),
    /// The two results of `textureQueryLod`.
    Lod,
    /// The same, then the bits of the nearest texel's index in its storage, or of -1 for the border colour.
    Nearest,
}

impl Sample {
    /// With no layer and no offset.
    pub fn new(slot: usize, coords: [F32; 3], reference: Option<F32>, lod: Lod) -> Sample {
        Sample {
            slot,
            coords,
            layer: 0.0.into(),
            offset: [0.into(); 3],
            reference,
            lod,
            is_scalar: false,
            reading: Reading::Filtered,
        }
    }
}

/// A read of one texel, with no filter. One outside the texture gives zero.
#[derive(Clone, Copy, Debug)]
pub struct Fetch {
    pub slot: usize,
    /// Any offset is already added.
    pub coords: [I32; 3],
    pub layer: I32,
    /// Counted from the base level.
    pub level: I32,
    pub sample: I32,
}

#[derive(Clone, Copy, Debug)]
pub enum Lod {
    /// From the differences between neighbouring fragments, plus this bias. Just the bias for vertices.
    Implicit(F32),
    Explicit(F32),
    Gradients {
        dx: [F32; 3],
        dy: [F32; 3],
    },
}

/// A texel of an image. Outside the image, or with none, a load gives zero and a change is dropped.
#[derive(Clone, Copy, Debug)]
pub struct ImagePlace {
    /// An index into `DrawState::images`, which all stages share.
    pub slot: usize,
    /// As GLSL gives them, with the layer or the face last. Those that it lacks are zero.
    pub coords: [I32; 3],
    pub sample: I32,
}
