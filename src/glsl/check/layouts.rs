//! Layout qualifiers, the declarations that consist of them, and the arrays that those give their sizes.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::scope::Symbol;
use super::{Checker, Qualifier, QualifierKinds, Qualifiers};
use crate::glsl::formats::ImageFormat;
use crate::glsl::language::{Extension, Stage};
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::token::Token;
use crate::glsl::tree::*;
use crate::glsl::types::{Literal, Type};
use crate::glsl::{limits, predefined};
use crate::pipeline::shader::Primitive;

bitflags::bitflags! {
    /// Layout qualifiers, grouped by where they may stand.
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub struct LayoutKinds: u32 {
        const LOCATION = 1 << 0;
        const INDEX = 1 << 1;
        const PACKING = 1 << 2;
        const MATRIX_ORDER = 1 << 3;
        const FRAG_COORD = 1 << 4;
        const POINTS = 1 << 5;
        const GEOMETRY_INPUT = 1 << 6;
        const GEOMETRY_OUTPUT = 1 << 7;
        const COMPONENT = 1 << 8;
        const BINDING = 1 << 9;
        const OFFSET = 1 << 10;
        const ALIGN = 1 << 11;
        /// With `xfb_stride`.
        const XFB_BUFFER = 1 << 12;
        const XFB_OFFSET = 1 << 13;
        const STREAM = 1 << 14;
        const PATCH = 1 << 15;
        const TESSELLATION = 1 << 16;
        const LOCAL_SIZE = 1 << 17;
        const EARLY_TESTS = 1 << 18;
        const DEPTH = 1 << 19;
        const BLEND_SUPPORT = 1 << 20;
        const FORMAT = 1 << 21;
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Layout {
    pub given: LayoutKinds,
    pub location: Option<usize>,
    pub index: Option<usize>,
    pub component: Option<usize>,
    pub binding: Option<usize>,
    pub offset: Option<usize>,
    pub align: Option<usize>,
    pub xfb_buffer: Option<usize>,
    pub xfb_offset: Option<usize>,
    pub xfb_stride: Option<usize>,
    pub stream: Option<usize>,
    pub local_size: [Option<usize>; 3],
    pub packing: Option<Packing>,
    pub row_major: Option<bool>,
    pub format: Option<ImageFormat>,
    pub frag_coord: FragCoordLayout,
    /// Of a geometry shader's input or output.
    pub primitive: Option<Primitive>,
    pub stage: StageLayout,
}

impl Layout {
    pub fn allow_only(&self, at: Position, kinds: LayoutKinds) -> Result<()> {
        if !kinds.contains(self.given) {
            fail!(at, "this layout does not apply to this kind of declaration");
        }
        Ok(())
    }
}

/// What earlier layouts mean for later declarations.
#[derive(Default)]
pub struct Defaults {
    /// For uniform blocks, then for storage blocks: the packing, and whether matrices are row-major.
    blocks: [(Packing, bool); 2],
    pub stream: usize,
    pub xfb_buffer: usize,
    /// Where the next atomic counter of each binding point goes.
    pub counter_offsets: [usize; limits::COUNTER_BINDINGS],
    /// By binding point and offset: where each declaration of atomic counters ends.
    pub counter_ends: BTreeMap<(usize, usize), usize>,
    /// The first length that a `per_vertex` input or output stated.
    vertex_counts: FxHashMap<Storage, Option<usize>>,
}

impl Defaults {
    fn of_blocks(&mut self, storage: Storage) -> &mut (Packing, bool) {
        &mut self.blocks[usize::from(storage == Storage::Buffer)]
    }
}

pub(super) const BLOCK_LAYOUT: LayoutKinds = LayoutKinds::PACKING.union(LayoutKinds::MATRIX_ORDER);

pub(super) fn check_range(at: Position, name: &str, value: Option<usize>, range: RangeInclusive<usize>) -> Result<()> {
    if value.is_some_and(|value| !range.contains(&value)) {
        fail!(at, "`{name}` is outside the limit of {} to {}", range.start(), range.end());
    }
    Ok(())
}

impl Checker<'_> {
    /// The qualifiers that an output of this stage may have for transform feedback.
    pub(super) fn capture_layouts(&self) -> LayoutKinds {
        match self.module.stage() {
            Stage::Geometry => LayoutKinds::XFB_BUFFER | LayoutKinds::XFB_OFFSET | LayoutKinds::STREAM,
            Stage::Fragment | Stage::Compute => LayoutKinds::empty(),
            _ => LayoutKinds::XFB_BUFFER | LayoutKinds::XFB_OFFSET,
        }
    }

    /// `layout(...) in;` and its kin.
    pub fn declare_layout(&mut self, at: Position, qualifiers: Qualifiers) -> Result<()> {
        let Qualifiers { storage, layout, .. } = qualifiers;
        if !qualifiers.are_among(QualifierKinds::STORAGE | QualifierKinds::LAYOUT)
            || !matches!(storage, Some(Qualifier::In | Qualifier::Out | Qualifier::Uniform | Qualifier::Buffer))
        {
            fail!(at, "this declaration takes a layout and `in`, `out`, `uniform` or `buffer`, and no other qualifier");
        }
        let storage = self.storage(at, storage)?;
        // Shaders for ARB_shader_atomic_counters have this declaration with no type. It has no effect.
        if storage == Storage::Uniform
            && layout.given == LayoutKinds::BINDING | LayoutKinds::OFFSET
            && self.language().enabled.has(Extension::ShaderAtomicCounters)
        {
            return Ok(());
        }
        let capture = self.capture_layouts() - LayoutKinds::XFB_OFFSET;
        layout.allow_only(
            at,
            match (storage, self.module.stage()) {
                (Storage::Uniform | Storage::Buffer, _) => BLOCK_LAYOUT,
                (Storage::Input, Stage::Geometry) => LayoutKinds::POINTS | LayoutKinds::GEOMETRY_INPUT,
                (Storage::Input, Stage::TessEvaluation) => LayoutKinds::TESSELLATION,
                (Storage::Input, Stage::Fragment) => LayoutKinds::EARLY_TESTS,
                (Storage::Input, Stage::Compute) => LayoutKinds::LOCAL_SIZE,
                (Storage::Output, Stage::Geometry) => LayoutKinds::POINTS | LayoutKinds::GEOMETRY_OUTPUT | capture,
                (Storage::Output, Stage::TessControl) => LayoutKinds::PATCH | capture,
                (Storage::Output, Stage::Fragment) => LayoutKinds::BLEND_SUPPORT,
                (Storage::Output, _) => capture,
                _ => LayoutKinds::empty(),
            },
        )?;
        if matches!(storage, Storage::Uniform | Storage::Buffer) {
            *self.defaults.of_blocks(storage) = self.block_arrangement(at, storage, &layout)?;
            return Ok(());
        }
        (self.defaults.xfb_buffer, self.defaults.stream) = self.capture_target(at, &layout)?;
        self.declare_stage_layout(at, storage, &layout)
    }

    /// The packing of a block, and whether its matrices are row-major.
    pub(super) fn block_arrangement(
        &mut self,
        at: Position,
        storage: Storage,
        layout: &Layout,
    ) -> Result<(Packing, bool)> {
        if layout.packing == Some(Packing::Std430) && storage != Storage::Buffer {
            fail!(at, "only a storage block can be `std430`");
        }
        let (packing, row_major) = *self.defaults.of_blocks(storage);
        Ok((layout.packing.unwrap_or(packing), layout.row_major.unwrap_or(row_major)))
    }

    /// Takes in a stride, and returns the buffer and the stream that a declaration means.
    pub(super) fn capture_target(&mut self, at: Position, layout: &Layout) -> Result<(usize, usize)> {
        check_range(at, "xfb_buffer", layout.xfb_buffer, 0..=limits::CAPTURE_BUFFERS - 1)?;
        check_range(at, "stream", layout.stream, 0..=limits::VERTEX_STREAMS - 1)?;
        let buffer = layout.xfb_buffer.unwrap_or(self.defaults.xfb_buffer);
        self.module.layout.captures |= layout.given.intersects(LayoutKinds::XFB_BUFFER | LayoutKinds::XFB_OFFSET);
        if !settle(&mut self.module.layout.xfb_strides[buffer], layout.xfb_stride) {
            fail!(at, "buffer {buffer} has another `xfb_stride` already");
        }
        Ok((buffer, layout.stream.unwrap_or(self.defaults.stream)))
    }

    fn declare_stage_layout(&mut self, at: Position, storage: Storage, layout: &Layout) -> Result<()> {
        let (mut said, stage) = (layout.stage, self.module.stage());
        check_range(at, "max_vertices", said.max_vertices, 0..=limits::GEOMETRY_VERTICES)?;
        check_range(at, "invocations", said.invocations, 1..=limits::GEOMETRY_INVOCATIONS)?;
        check_range(at, "vertices", said.vertices, 1..=limits::PATCH_VERTICES)?;
        *(if storage == Storage::Input { &mut said.input } else { &mut said.output }) = layout.primitive;
        if layout.given.contains(LayoutKinds::LOCAL_SIZE) {
            said.local_size = Some(self.declare_local_size(at, layout.local_size)?);
        }
        let before = self.module.layout.vertex_count(stage, storage);
        if !self.module.layout.merge(&said) {
            fail!(at, "this layout disagrees with an earlier one");
        }
        let Some(vertices) = self.module.layout.vertex_count(stage, storage).filter(|_| before.is_none()) else {
            return Ok(());
        };
        for variable in
            self.module.variables.iter_mut().filter(|variable| variable.per_vertex && variable.storage == storage)
        {
            if !variable.size_for_vertices(vertices) {
                fail!(at, "this layout has {vertices} vertices, which does not fit `{}`", variable.name);
            }
        }
        Ok(())
    }

    fn declare_local_size(&mut self, at: Position, given: [Option<usize>; 3]) -> Result<[usize; 3]> {
        const NAME: &str = "gl_WorkGroupSize";
        given
            .into_iter()
            .zip(limits::WORK_GROUP_SIZE)
            .try_for_each(|(size, most)| check_range(at, "local_size", size, 1..=most as usize))?;
        let size = given.map(|size| size.unwrap_or(1));
        if size.iter().product::<usize>() > limits::WORK_GROUP_INVOCATIONS {
            fail!(at, "a work group exceeds the limit of {} invocations", limits::WORK_GROUP_INVOCATIONS);
        }
        let id = self.add_variable(predefined::constant(NAME, &size.map(|size| Literal::Uint(size as u32))));
        self.scopes.declare_globally(NAME, Symbol::Variable(id));
        Ok(size)
    }

    /// Whether inputs or outputs that are not `patch` have an element for each vertex.
    pub(super) fn is_arrayed(&self, storage: Storage) -> bool {
        matches!(
            (self.module.stage(), storage),
            (Stage::TessControl | Stage::TessEvaluation | Stage::Geometry, Storage::Input)
                | (Stage::TessControl, Storage::Output)
        )
    }

    /// Checks that a new variable has an element for each vertex, if it must.
    pub(super) fn fit_to_vertices(&mut self, name: Token, id: VariableId) -> Result<()> {
        let storage = self.module[id].storage;
        let count = self.module.layout.vertex_count(self.module.stage(), storage);
        let variable = &mut self.module.variables[id.0];
        let length = match (&variable.instances, &variable.ty) {
            _ if !variable.per_vertex => return Ok(()),
            (Some(instances), _) => instances.length,
            (None, Type::Array(_, length)) if variable.member.is_none() => *length,
            _ => fail!(name.at, "`{}` must be an array, with an element for each vertex", name.text),
        };
        if !count.is_none_or(|count| variable.size_for_vertices(count))
            || !settle(self.defaults.vertex_counts.entry(storage).or_default(), length)
        {
            fail!(name.at, "the size of `{}` disagrees with the number of vertices", name.text);
        }
        Ok(())
    }
}
