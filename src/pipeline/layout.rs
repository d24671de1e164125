//! The memory that kernels share with the rasterizer.

use bytemuck::{Pod, Zeroable};
use once_cell::sync::Lazy;

use super::shader::{ShaderStage, Varying};
use super::values::{RESOURCES_BANK, word_position};
use super::{Attribute, DRAW_BUFFERS, IMAGE_SLOTS, SAMPLERS, SAMPLES, STORAGE_SLOTS};
use crate::ir::{BankSpan, LANES, Ptr};

/// Window positions are fixed point with this many fractional bits.
pub const SUBPIXEL_BITS: u32 = 8;
pub const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;

/// Primitives are clipped to this range of window x and y. It is narrow enough for 32-bit edge functions in a tile.
pub const GUARD_BAND: [f32; 2] = [-8000.0, 24000.0];

/// Primitives are clipped to a w of at least this.
pub const MIN_W: f32 = 1e-30;

/// From the pixel's centre, in subpixels: the usual rotated grid.
pub const SAMPLE_OFFSETS: [[i32; 2]; SAMPLES] = [[-32, -96], [96, -32], [-96, 32], [32, 96]];

/// The words of a shaded vertex. Varyings follow, and then what `VertexLayout` lists.
pub mod vertex_word {
    /// The window position shifted left by `FLAG_BITS`, above the `vertex_flag` bits.
    pub const X: usize = 0;
    /// Likewise, above a bit for each user plane that the vertex is outside of.
    pub const Y: usize = 1;
    /// A float in units of the depth buffer.
    pub const Z: usize = 2;
    pub const INVERSE_W: usize = 3;
    /// Four floats. Clipping interpolates every word from here on.
    pub const CLIP: usize = 4;
    pub const VARYINGS: usize = 8;
    pub const FLAG_BITS: u32 = 8;
}

pub mod vertex_flag {
    /// Outside the left, right, bottom and top of the view volume.
    pub const SIDES: i32 = 0x0f;
    pub const NEAR: i32 = 0x10;
    pub const FAR: i32 = 0x20;
    /// Outside the guard band, behind the eye, or not a number: the window position means nothing.
    pub const UNPROJECTED: i32 = 0x40;
    /// The edge that starts here is not a boundary.
    pub const HIDES_EDGE: i32 = 0x80;
    /// Outside each user plane. These are the bits of `vertex_word::Y`, once they are joined to the rest.
    pub const USER_PLANES: i32 = 0xff00;
}

/// One scalar that vertices hand to fragments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VaryingSlot {
    pub varying: Varying,
    pub component: u8,
    pub back: bool,
    /// Multiplied by the clip w, which cancels the perspective of interpolation and of clipping.
    pub times_w: bool,
}

/// What the vertex kernel's shared root points at. Its items are eight element numbers each.
#[repr(C)]
pub struct VertexBatch {
    pub first_item: *const u32,
    /// The instance of each element, or `PADDING`, if the kernel numbers them.
    pub instances: *const u32,
    pub output: *mut u32,
    /// For an evaluation shader, whose elements are numbers of patches: each one's u and v.
    pub coords: [*const f32; 2],
    pub patches: PatchBatch,
}

/// Marks a lane that only fills up its item.
pub const PADDING: u32 = u32::MAX;

/// Patches, by their numbers from 0. A control shader's shared root points at this.
///
/// Its group is eight patches, whose record is the number of the first. Its items are the numbers of the invocations.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PatchBatch {
    /// The address of what the vertex shader exported, and of each patch's byte offsets into that.
    pub vertices: u64,
    pub offsets: u64,
    /// The address of each patch's `gl_PrimitiveID`, and of what the control shader writes for each.
    pub ids: u64,
    pub words: u64,
    pub count: u32,
    /// Of each patch that comes from the vertex shader.
    pub size: u32,
}

/// Work groups that lie side by side in x and run together: a compute kernel's group.
///
/// Each item is the number of its first invocation among them. The shared root points at their shared memory.
#[repr(C)]
pub struct WorkRecord {
    pub first_id: [u32; 3],
    pub invocations: u32,
}

/// An item of a geometry shader's kernel: eight primitives. The shared root points at their vertices.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PrimitiveItem {
    /// The address of room for `max_vertices + 1` vertices for each primitive.
    pub output: u64,
    pub ids: [u32; LANES],
    /// Or `PADDING`.
    pub invocations: [u32; LANES],
    /// Byte offsets.
    pub vertices: [[u32; LANES]; 6],
    /// The kernel leaves here how many vertices each emitted.
    pub counts: [u32; LANES],
}

/// Eight primitives side by side. A kernel's group root points at one lane of the first field.
///
/// Planes are the value at the origin, and its change per pixel in x and in y.
#[repr(C, align(32))]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Records {
    /// Relative to the centre of the tile's first pixel.
    pub origin: [[f32; LANES]; 2],
    pub depth: [[f32; LANES]; 3],
    /// All ones if back-facing.
    pub back: [i32; LANES],
    pub inverse_w: [[f32; LANES]; 3],
    /// The weights of the second and third vertex over their w. Both are zero at the origin.
    pub weights: [[[f32; LANES]; 2]; 2],
    /// Byte offsets of the three vertices, then of the provoking one.
    pub vertices: [[i32; LANES]; 4],
    /// One over the size of a point; zero for other primitives. Set only for sprites.
    pub sprite_scale: [f32; LANES],
    /// Antialiased coverage is the product of these planes, each clamped to [0, 1], and of the same for the radius
    /// less the distance from the origin.
    pub smooth_planes: [[[f32; LANES]; 3]; 4],
    pub smooth_radius: [f32; LANES],
}

/// A fragment kernel's item starts with 16 bits that hold the index of its cell's first pixel in the tile. A byte
/// of coverage per sample follows at this offset, and the tests overwrite those with what passed.
pub const fn coverage_offset(samples: u8) -> usize {
    if samples == 1 { 2 } else { 4 }
}

/// The byte of an item in which tests mark the pixels that are blended. See `Opacity::Marked`.
pub const TRANSLUCENT_OFFSET: usize = 3;

pub const fn item_bytes(samples: u8) -> u32 {
    if samples == 1 { 4 } else { 8 }
}

/// The item of a kernel that tests only stencil: four cells in a row, from a column that is a multiple of four.
#[repr(C)]
pub struct Strip {
    /// The index of the first pixel in the tile.
    pub place: u32,
    /// A byte per cell, which the test overwrites with what passed.
    pub coverage: u32,
}

impl Strip {
    pub const CELLS: usize = 4;
}

/// One tile of one image. Addresses are numbers here, since only kernels follow them.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct TilePlane {
    pub address: u64,
    pub row_bytes: u64,
    pub sample_bytes: u64,
}

/// What a fragment kernel's shared root points at.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct TileContext {
    pub vertices: u64,
    /// The centre of the first pixel.
    pub origin: [f32; 2],
    pub depth: TilePlane,
    pub stencil: TilePlane,
    pub colors: [TilePlane; DRAW_BUFFERS],
}

/// Element `n` is at `address + min(n - first, last) * stride`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ArrayResource {
    pub address: u64,
    pub stride: u32,
    pub first: u32,
    pub last: u32,
    pub padding: u32,
}

/// The source of a pixel rectangle.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct PixelResource {
    /// Colour, depth or bitmap; then stencil.
    pub addresses: [u64; 2],
    pub corner: [f32; 2],
    pub zoom: [f32; 2],
    /// The last column and row.
    pub last: [u32; 2],
    pub pitch: u32,
    pub padding: u32,
}

/// A range of a buffer. Even an empty one has an address at which the widest load is safe.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct StorageResource {
    pub address: u64,
    pub bytes: u32,
    pub padding: u32,
}

/// Distances are in texels.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ImageResource {
    pub address: u64,
    /// The width, the height and the layers.
    pub size: [u32; 3],
    pub samples: u32,
    pub pitch: u32,
    pub layer_pitch: u32,
    pub sample_pitch: u32,
    pub padding: u32,
}

/// What shaders may know of the command that runs them.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct CommandNumbers {
    pub base_vertex: i32,
    pub base_instance: u32,
    pub draw_id: u32,
    pub work_groups: [u32; 3],
}

/// The contents of the resources bank.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Resources {
    pub arrays: [ArrayResource; Attribute::COUNT],
    /// Addresses of `TextureDescriptor`s, by stage and slot.
    pub textures: [[u64; SAMPLERS]; ShaderStage::COUNT],
    pub pixels: PixelResource,
    /// The last is `JOURNAL_SLOT`.
    pub storage: [StorageResource; STORAGE_SLOTS + 1],
    pub images: [ImageResource; IMAGE_SLOTS],
    pub command: CommandNumbers,
    /// The address of a word that is set when a shader runs out of turns.
    pub cut_short: u64,
}

static TEMPLATE: Lazy<Resources> = Lazy::new(Resources::zeroed);

impl Resources {
    /// Whether a kernel with these uniforms may read some of a field.
    pub fn is_read<T>(uniforms: &[BankSpan], field: impl FnOnce(&Resources) -> &T) -> bool {
        let first = word_position(&*TEMPLATE, field);
        let end = first + size_of::<T>() as u32 / 4;
        uniforms.iter().any(|span| span.bank == RESOURCES_BANK && span.first < end && first < span.first + span.length)
    }

    /// The address of a field, in a kernel.
    pub(super) fn at<T>(field: impl FnOnce(&Resources) -> &T) -> Ptr {
        RESOURCES_BANK.span(word_position(&*TEMPLATE, field), size_of::<T>() as u32 / 4)
    }
}

pub const MAX_LEVELS: usize = 16;

/// Sizes leave out the border. Offsets and pitches are in texels.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct TextureDescriptor {
    pub address: u64,
    /// The address of a `Sketch` for each tile, if it has them.
    pub sketches: u64,
    pub offsets: [u32; MAX_LEVELS],
    pub pitches: [u32; MAX_LEVELS],
    pub layer_pitches: [u32; MAX_LEVELS],
    /// The width, the height, and the depth or the layers.
    pub size: [u32; 3],
    pub last_level: u32,
    /// A byte for each component, or a stored depth.
    pub border: u32,
    /// The bits of each component.
    pub border_color: [u32; 4],
    pub min_lod: f32,
    pub max_lod: f32,
    pub lod_bias: f32,
    pub max_anisotropy: f32,
    pub sample_pitch: u32,
}
