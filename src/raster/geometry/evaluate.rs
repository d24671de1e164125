//! Tessellates patches, and lists the vertices for the evaluation shader.

use crate::image::OutOfMemory;
use crate::ir::LANES;
use crate::pipeline::layout::PADDING;
use crate::pipeline::shader::TessellationShape;
use crate::raster::command::Piece;
use crate::raster::patches::{PatchRange, Patches};
use crate::raster::tessellator::{Levels, Mesh};
use crate::raster::topology::Topology;

#[derive(Default)]
pub struct Evaluation {
    mesh: Mesh,
    /// For each vertex to shade, padded to whole items: its patch, and its u and v.
    pub numbers: Vec<u32>,
    pub coords: [Vec<f32>; 2],
    /// One for each patch, and their vertices as the byte offsets that they will have once shaded.
    pub pieces: Vec<Piece>,
    pub offsets: Vec<u32>,
}

impl Evaluation {
    /// The first shaded vertex will be at `start`, and the others `stride` bytes apart.
    #[inline(always)]
    pub fn collect(
        &mut self,
        shape: TessellationShape,
        patches: &Patches,
        range: &PatchRange,
        [start, stride]: [u32; 2],
    ) -> Result<(), OutOfMemory> {
        self.numbers.clear();
        self.coords.iter_mut().for_each(Vec::clear);
        self.pieces.clear();
        self.offsets.clear();
        for patch in range.patches.clone() {
            let Some(levels) = Levels::new(shape, patches.levels(patch)) else { continue };
            self.mesh.make(levels);
            let (all, size) = (&self.mesh.indices, shape.output().vertices());
            let [from, to] =
                [range.primitives.start, range.primitives.end].map(|end| end.saturating_mul(size).min(all.len()));
            let indices = &all[from..to];
            if indices.is_empty() {
                continue;
            }
            let (least, greatest) =
                indices.iter().fold((u32::MAX, 0), |(low, high), &index| (low.min(index), high.max(index)));
            let points = &self.mesh.points[least as usize..=greatest as usize];
            self.offsets.try_reserve(indices.len())?;
            self.numbers.try_reserve(points.len() + LANES)?;
            self.coords.iter_mut().try_for_each(|coords| coords.try_reserve(points.len() + LANES))?;

            let first = start + self.numbers.len() as u32 * stride;
            self.offsets.extend(indices.iter().map(|index| first + (index - least) * stride));
            self.pieces.push(Piece::made(Topology::list_of(shape.output()), indices.len(), patches.ids[patch]));
            self.numbers.resize(self.numbers.len() + points.len(), patch as u32);
            (0..2).for_each(|axis| self.coords[axis].extend(points.iter().map(|point| point[axis])));
        }
        self.numbers.resize(self.numbers.len().next_multiple_of(LANES), PADDING);
        self.coords.iter_mut().for_each(|coords| coords.resize(self.numbers.len(), 0.0));
        Ok(())
    }
}
