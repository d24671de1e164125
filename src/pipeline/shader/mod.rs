//! The seam between a programmable stage and the kernel around it.

mod interface;
mod requests;
mod shapes;
mod stage;

pub use interface::*;
pub use requests::*;
pub use shapes::*;
pub use stage::*;

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Fog;
use super::journal::Purpose;

/// The programmable stages, in the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ShaderStage {
    Vertex,
    TessControl,
    TessEvaluation,
    Geometry,
    Fragment,
    Compute,
}

impl ShaderStage {
    pub const ALL: [ShaderStage; 6] = [
        ShaderStage::Vertex,
        ShaderStage::TessControl,
        ShaderStage::TessEvaluation,
        ShaderStage::Geometry,
        ShaderStage::Fragment,
        ShaderStage::Compute,
    ];
    pub const COUNT: usize = ShaderStage::ALL.len();
}

/// A value for each stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct PerStage<T>(pub [T; ShaderStage::COUNT]);

impl<T> PerStage<T> {
    pub fn iter(&self) -> impl Iterator<Item = (ShaderStage, &T)> {
        ShaderStage::ALL.into_iter().zip(&self.0)
    }
}

impl<T> Index<ShaderStage> for PerStage<T> {
    type Output = T;
    fn index(&self, stage: ShaderStage) -> &T {
        &self.0[stage as usize]
    }
}

impl<T> IndexMut<ShaderStage> for PerStage<T> {
    fn index_mut(&mut self, stage: ShaderStage) -> &mut T {
        &mut self.0[stage as usize]
    }
}

/// One stage of a linked program. It is emitted anew into each kernel that uses it.
///
/// Uniforms come from `PROGRAM_BANKS` and `uniform_block_bank`, and built-in state from `Values` and
/// `pipeline::derived`.
pub trait Shader: Send + Sync {
    fn emit(&self, stage: &mut dyn Stage);

    /// About how many scalar operations `emit` makes.
    fn size(&self) -> usize;

    /// The same shader, with code that writes to the journal. It gives the same results.
    fn observed(&self, _: Purpose) -> Option<ShaderRef> {
        None
    }

    /// Puts into words the entries that this shader wrote to a trace.
    fn narrate(&self, _entries: &[u32]) -> Vec<String> {
        Vec::new()
    }

    /// The text of each shader object that went into it.
    fn sources(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The fog that an ARB fragment program's option applies to its colour.
    fn fog(&self) -> Option<Fog> {
        None
    }

    /// What a geometry shader takes and makes.
    fn geometry(&self) -> Option<GeometryShape> {
        None
    }

    /// What a tessellation control shader makes.
    fn patch(&self) -> Option<PatchShape> {
        None
    }

    /// How patches are cut up for an evaluation shader.
    fn tessellation(&self) -> Option<TessellationShape> {
        None
    }

    fn work_group(&self) -> Option<WorkGroupShape> {
        None
    }

    /// Whether it may store to a storage block or an image, or change an atomic counter. Shared memory and a control
    /// shader's patch do not count.
    fn has_effects(&self) -> bool {
        false
    }

    /// Whether it may write `Output::Layer`, `Output::ViewportIndex`, `Output::SampleMask` or a cull distance. It is
    /// asked about no other output.
    fn writes(&self, _: Output) -> bool {
        false
    }

    /// Whether a fragment shader may ask for a centroid or for `Input::SampleMask`.
    fn reads_coverage(&self) -> bool {
        false
    }

    /// Whether a fragment shader has `early_fragment_tests`.
    fn tests_early(&self) -> bool {
        false
    }

    /// Whether a fragment shader uses `gl_SampleID`, `gl_SamplePosition` or a `sample` input.
    fn runs_per_sample(&self) -> bool {
        false
    }

    /// A bit for each advanced blend equation that a fragment shader allows, from multiply to luminosity.
    fn blend_support(&self) -> u16 {
        0
    }

    /// How many words it gives to `Output::Export`.
    fn exports(&self) -> usize {
        0
    }

    /// Whether a fragment shader may call `Stage::discard`.
    fn discards(&self) -> bool;

    /// Whether a fragment shader may write `Output::Depth`.
    fn writes_depth(&self) -> bool;

    /// Whether a fragment shader may write `Output::Stencil`.
    fn writes_stencil(&self) -> bool {
        false
    }
}

/// A shader with an identity, by which kernels are looked up.
#[derive(Clone)]
pub struct ShaderRef {
    id: u64,
    shader: Arc<dyn Shader>,
}

impl ShaderRef {
    pub fn new(shader: Arc<dyn Shader>) -> ShaderRef {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        ShaderRef { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), shader }
    }

    pub fn get(&self) -> &dyn Shader {
        &*self.shader
    }
}

impl PartialEq for ShaderRef {
    fn eq(&self, other: &ShaderRef) -> bool {
        self.id == other.id
    }
}

impl Eq for ShaderRef {}

impl Hash for ShaderRef {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl Debug for ShaderRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "shader {}", self.id)
    }
}
