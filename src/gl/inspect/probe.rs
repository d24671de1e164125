//! Replays parts of a draw on a scratch copy of one pixel, to see what each stage does to it.

use std::sync::Arc;

use crate::gl::prelude::*;
use crate::image::{Color, Format, Image};
use crate::pipeline::{FragmentState, OutputState};
use crate::raster::{
    Copies, Counter, Data, Device, DrawState, Framebuffer, Geometry, Indices, Rect, Segment, Topology, index_range,
};

/// A pixel's first colour, its depth and its stencil value, where it has them.
pub type Texels = [Option<(Format, Color)>; 3];

pub fn planes(target: &Framebuffer) -> [Option<&Image>; 3] {
    [target.colors.iter().flatten().next(), target.depth.as_ref(), target.stencil.as_ref()]
}

pub fn read(device: &mut Device, target: &Framebuffer, [x, y]: [u32; 2]) -> Texels {
    planes(target).map(|image| {
        let image = image?.clone().with_curve(false);
        device.wait_to_read(&image);
        Some((image.format(), image.color_at(x, y)))
    })
}

/// The vertices of a segment's first primitive, and those that each further one adds.
fn growth(segment: &Segment) -> (u32, u32) {
    match segment.topology {
        Topology::LineLoop | Topology::Polygon => (segment.count.max(1), 1),
        topology => topology.first_and_step(),
    }
}

fn primitive_count(segment: &Segment) -> u64 {
    let (first, step) = growth(segment);
    segment.count.checked_sub(first).map_or(0, |rest| u64::from(rest / step) + 1)
}

/// The first `count` primitives.
fn prefix(segments: &[Segment], mut count: u64) -> Vec<Segment> {
    let cut = |segment: &Segment| {
        let ((first, step), taken) = (growth(segment), primitive_count(segment).min(count));
        count -= taken;
        (taken > 0).then(|| Segment { count: first + (taken - 1) as u32 * step, ..*segment })
    };
    segments.iter().filter_map(cut).collect()
}

/// Gives shaders that write memory copies of it, so that a replay changes nothing.
pub fn isolate(device: &mut Device, state: &mut DrawState, computes: bool) -> Result {
    if state.shaders(computes).any(|(_, shader)| shader.get().has_effects()) {
        device.finish();
        let mut copies = Copies::default();
        for range in state.storage.iter_mut().flatten() {
            *range = copies.of_range(range)?;
        }
        for image in state.images.iter_mut().flatten() {
            *image = image.copied(&mut copies)?;
        }
    }
    Ok(())
}

pub fn scissors(state: &mut DrawState) -> impl Iterator<Item = &mut Option<Rect>> {
    state.viewports.iter_mut().map(|viewport| &mut viewport.scissor).chain([&mut state.raster.scissor])
}

pub fn only_culling(state: &mut DrawState) {
    (*state.output, *state.fragment) = (OutputState::default(), FragmentState::default());
}

pub fn only_coverage(state: &mut DrawState) {
    only_culling(state);
    state.raster.cull = [false; 2];
}

fn rect_of([x, y]: [u32; 2]) -> Rect {
    Rect { x: x as i32, y: y as i32, width: 1, height: 1 }
}

/// Which scissor applies can differ from one primitive to the next, so only a replay with each setting tells.
#[derive(Clone, Copy, PartialEq)]
pub enum Scissors {
    Obeyed,
    Ignored,
}

pub struct Probe<'a> {
    device: &'a mut Device,
    geometry: &'a Geometry<'a>,
    /// The real state, turned to the scratch pixel.
    state: Box<DrawState>,
    pub pixel: [u32; 2],
    pub before: Texels,
}

impl<'a> Probe<'a> {
    pub fn new(device: &'a mut Device, real: &DrawState, geometry: &'a Geometry, [x, y]: [u32; 2]) -> Result<Self> {
        // Tiled images touch only the memory of the tiles that are drawn to.
        let (width, height) = (real.target.width, real.target.height);
        let [color, depth, stencil] =
            planes(&real.target).map(|it| it.map(|it| Image::tiled(it.format(), width, height, 1)).transpose());
        let mut target = Framebuffer { width, height, depth: depth?, stencil: stencil?, ..Framebuffer::default() };
        target.colors[real.target.colors.iter().position(Option::is_some).unwrap_or(0)] = color?;
        (target.layers, target.only_first_layer) = (real.target.layers, true);
        let mut state = Box::new(real.clone());
        state.target = Arc::new(target);
        state.feedback = None;

        let only = rect_of([x, y]);
        let holds = |rect: Rect| {
            (0..rect.width.into()).contains(&(i64::from(x) - i64::from(rect.x)))
                && (0..rect.height.into()).contains(&(i64::from(y) - i64::from(rect.y)))
        };
        for scissor in scissors(&mut state) {
            *scissor = Some(if scissor.is_none_or(holds) { only } else { Rect::default() });
        }
        let before = read(device, &real.target, [x, y]);
        Ok(Self { device, geometry, state, pixel: [x, y], before })
    }

    fn primitives_in_instance(&self) -> u64 {
        self.geometry.segments.iter().map(primitive_count).sum()
    }

    /// They are numbered on from one instance to the next.
    pub fn primitive_count(&self) -> u64 {
        self.primitives_in_instance() * u64::from(self.geometry.instances)
    }

    pub fn name(&self, primitive: u64) -> String {
        let each = self.primitives_in_instance();
        match self.geometry.instances {
            1 => format!("primitive {primitive}"),
            _ => format!("instance {}, primitive {}", (primitive - 1) / each, (primitive - 1) % each + 1),
        }
    }

    /// The `gl_InstanceID` of a primitive, and the `gl_VertexID` of its first few vertices.
    pub fn vertices_of(&self, primitive: u64) -> (u32, Vec<u32>) {
        const MOST: usize = 8;
        let each = self.primitives_in_instance().max(1);
        let Some(segment) = prefix(self.geometry.segments, (primitive - 1) % each + 1).pop() else {
            return (0, Vec::new());
        };
        let mut positions: Vec<u32> = (segment.count - growth(&segment).0..segment.count).take(MOST).collect();
        if segment.topology == Topology::TriangleFan {
            positions[0] = 0;
        }
        let id = |position: u32| {
            let Some(Indices { size, base_vertex, data }) = self.geometry.indices else { return Some(position) };
            let bytes = match data {
                Data::Borrowed(bytes) => bytes,
                Data::Shared(buffer, offset) => buffer.get(offset..)?,
            };
            let index = bytes.chunks_exact(size as usize).nth(position as usize)?;
            Some(index_range(size, index).start.wrapping_add_signed(base_vertex))
        };
        (
            ((primitive - 1) / each) as u32,
            positions.into_iter().filter_map(|position| id(segment.first + position)).collect(),
        )
    }

    /// Draws the first primitives over the pixel as it was, with some state changed.
    /// Gives the fragments that passed every test, and the pixel afterwards.
    pub fn run(
        &mut self,
        primitives: u64,
        test: Scissors,
        change: impl FnOnce(&mut DrawState),
    ) -> Result<(u64, Texels)> {
        for (image, (_, texel)) in
            planes(&self.state.target).into_iter().flatten().zip(self.before.into_iter().flatten())
        {
            image.clone().with_curve(false).write_colors(self.pixel[0], self.pixel[1], 0, &[texel]);
        }
        let (mut state, counter) = (self.state.clone(), Arc::<Counter>::default());
        state.occlusion = Some(counter.clone());
        if test == Scissors::Ignored {
            scissors(&mut state).for_each(|scissor| *scissor = Some(rect_of(self.pixel)));
        }
        isolate(self.device, &mut state, false)?;
        change(&mut state);
        let each = self.primitives_in_instance().max(1);
        let (whole, rest) = ((primitives / each) as u32, prefix(self.geometry.segments, primitives % each));
        self.device.draw(&state, &Geometry { instances: whole, ..self.geometry.clone() })?;
        if !rest.is_empty() {
            self.device.draw(
                &state,
                &Geometry { segments: &rest, first_instance: whole, instances: whole + 1, ..self.geometry.clone() },
            )?;
        }
        self.device.finish();
        Ok((counter.count(), read(self.device, &state.target, self.pixel)))
    }

    /// Whether the primitive with this number, from 1, has a fragment that passes under the changed state.
    pub fn passes(&mut self, primitive: u64, test: Scissors, change: impl Fn(&mut DrawState)) -> Result<bool> {
        Ok(self.run(primitive, test, &change)?.0 > self.run(primitive - 1, test, &change)?.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefixes_hold_whole_primitives() {
        let segments = [(Topology::TriangleStrip, 5), (Topology::Quads, 9)].map(|(topology, count)| Segment {
            topology,
            first: 0,
            count,
        });
        let counts = |primitives| prefix(&segments, primitives).iter().map(|it| it.count).collect::<Vec<_>>();
        assert_eq!([counts(0), counts(2), counts(4), counts(9)], [vec![], vec![4], vec![5, 4], vec![5, 8]]);
    }
}
