//! A linked program: its code, and what the API can ask about it.

use std::sync::Arc;

use super::executable::Executable;
use crate::glsl::language::Stage;
use crate::glsl::samplers::Sampler;
use crate::glsl::types::Type;
use crate::pipeline::shader::{CaptureLayout, PerStage, ShaderRef};

#[derive(Default)]
pub struct Program {
    /// `None` leaves a stage to another program or to the fixed function.
    pub stages: PerStage<Option<ProgramStage>>,
    /// Of the first stage and of the last.
    pub inputs: Vec<Resource>,
    pub outputs: Vec<Resource>,
    pub uniforms: Vec<Resource>,
    pub uniform_locations: Vec<Location>,
    pub buffer_variables: Vec<Resource>,
    pub blocks: Vec<Buffer>,
    pub storage_blocks: Vec<Buffer>,
    pub counter_buffers: Vec<Buffer>,
    pub captured: Vec<Resource>,
    pub capture_buffers: Vec<Buffer>,
    pub capture: CaptureLayout,
    /// The element of `blocks` that shaders read from each `uniform_block_bank`.
    pub block_slots: Vec<usize>,
    pub storage_slots: Vec<StorageSlot>,
    pub image_slots: Vec<SamplerSlot>,
    pub reads_primitive_id: bool,
    /// The first contents of `PROGRAM_BANKS[0]`. A true `bool` is all ones, a sampler or an image is its unit, and a
    /// subroutine uniform is the index of a subroutine.
    pub initial_words: Vec<u32>,
}

impl Program {
    pub fn has(&self, stage: Stage) -> bool {
        self.stages[stage].is_some()
    }
}

pub struct ProgramStage {
    pub shader: ShaderRef,
    pub subroutines: Subroutines,
    pub(super) executable: Arc<Executable>,
}

impl ProgramStage {
    /// What each of the stage's texture slots samples.
    pub fn samplers(&self) -> &[SamplerSlot] {
        &self.executable.samplers
    }
}

#[derive(Default)]
pub struct Subroutines {
    /// Each has its `index`.
    pub functions: Vec<Resource>,
    pub uniforms: Vec<Resource>,
    pub locations: Vec<Location>,
}

/// A sampler or an image.
#[derive(Clone, Copy, PartialEq)]
pub struct SamplerSlot {
    /// The uniform word that holds the unit.
    pub word: usize,
    pub sampler: Sampler,
}

#[derive(Clone, Copy, PartialEq)]
pub enum StorageSlot {
    /// An index into `Program::storage_blocks`.
    Block(usize),
    /// A binding point.
    Counters(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Location {
    Free,
    /// A shader named it, for something that is not active.
    Inactive,
    Taken {
        uniform: u32,
        element: u32,
    },
}

/// Something of a basic or opaque type, or an array of one. Structures are listed field by field.
#[derive(Clone)]
pub struct Resource {
    pub name: String,
    pub ty: Type,
    /// Zero for an array that its buffer sizes.
    pub length: Option<usize>,
    pub location: Option<usize>,
    /// The locations from one element to the next.
    pub location_stride: usize,
    pub component: usize,
    /// Of a fragment output or a subroutine.
    pub index: Option<usize>,
    pub is_patch: bool,
    pub referenced: PerStage<bool>,
    /// A uniform's first word in the bank.
    pub word: Option<usize>,
    pub member: Option<BlockMember>,
    /// The subroutines that a subroutine uniform can name.
    pub compatible: Vec<usize>,
}

impl Resource {
    pub fn new(name: String, ty: Type, length: Option<usize>) -> Self {
        Self {
            name,
            ty,
            length,
            location: None,
            location_stride: 1,
            component: 0,
            index: None,
            is_patch: false,
            referenced: PerStage::default(),
            word: None,
            member: None,
            compatible: Vec::new(),
        }
    }
}

/// Where something lies in a buffer, in bytes.
#[derive(Clone, Copy, Default)]
pub struct BlockMember {
    /// An index into the buffers of its kind. Of an array of blocks, the first.
    pub block: usize,
    pub offset: usize,
    pub array_stride: usize,
    pub matrix_stride: usize,
    pub row_major: bool,
    /// The length and stride of the array of structures or arrays that the block has it in.
    pub outer_array: Option<(usize, usize)>,
}

/// A block or one of an array of blocks, or what atomic counters or transform feedback have at one binding point.
#[derive(Clone, Default)]
pub struct Buffer {
    pub name: String,
    /// For transform feedback, those of one vertex.
    pub bytes: usize,
    /// The application can change that of a block.
    pub binding: usize,
    /// Indices into the resources of its kind.
    pub variables: Vec<usize>,
    pub referenced: PerStage<bool>,
}
