//! The second stage: draws one tile of a scene, from its bins to its pixels.

mod batch;
mod cells;
mod clear;
mod corners;
mod depth_bounds;
mod edges;
mod export;
mod lines;
mod outlines;
mod shapes;
mod sketching;
mod spans;
mod strips;
mod triangles;

use std::ops::Range;

use super::area::Area;
use super::bins::{Primitive, Shape};
use super::chunk::Chunk;
use super::command::{ClearCommand, Command, Draw, Style};
use super::kernels::Role;
use super::scene::Scene;
use super::simd::{prefetch, with_simd};
use crate::backend::{Call, Frame, Kernel};
use crate::image::tiling::TILE_CELLS;
use crate::image::{self, Image, Layout, OutOfMemory};
use crate::ir::LANES;
use crate::pipeline::fragment::Opacity;
use crate::pipeline::layout::{TileContext, TilePlane};
use crate::pipeline::{DRAW_BUFFERS, StencilOp};
use batch::Batch;
use depth_bounds::DepthBounds;
use outlines::Steps;

/// One draw within one tile.
struct Run<'a> {
    chunk: &'a Chunk,
    draw: &'a Draw,
    style: &'a Style,
    tile: Area,
    /// In the tile's own pixels.
    bounds: Area,
    polygon_bounds: Area,
    polygon_margin: i32,
    shades: bool,
}

/// Groups that passed their tests and wait to be shaded.
struct Waiting {
    chunk: usize,
    command: usize,
    groups: Range<usize>,
    opacity: Opacity,
    has_effects: bool,
    shade_size: usize,
}

/// One thread's working memory.
#[derive(Default)]
pub struct TileWorker {
    frame: Frame,
    batch: Batch,
    waiting: Vec<Waiting>,
    steps: Box<Steps>,
    merged: Vec<Primitive>,
    in_layer: Vec<Primitive>,
}

/// A tile while it is being drawn.
struct Tile<'a> {
    scene: &'a Scene,
    /// Its part of each image.
    colors: [Option<image::Tile<'a>>; DRAW_BUFFERS],
    depth: Option<image::Tile<'a>>,
    stencil: Option<image::Tile<'a>>,
    area: Area,
    context: TileContext,
    depth_bounds: DepthBounds,
    has_fetched_colors: bool,
    frame: &'a mut Frame,
    batch: &'a mut Batch,
    waiting: &'a mut Vec<Waiting>,
    steps: &'a mut Steps,
}

impl TileWorker {
    with_simd!(pub fn draw(&mut self: TileWorker, scene: &Scene, place: [i32; 2], layer: u32) -> Result<(), OutOfMemory> = draw_with);

    #[inline(always)]
    fn draw_with<const NATIVE: bool>(&mut self, scene: &Scene, place: [i32; 2], layer: u32) -> Result<(), OutOfMemory> {
        let area = Area::of_tile(place);
        if !scene.chunks.is_empty() && !area.intersect(scene.target.area()).is_empty() {
            let mut tile =
                Tile::new(scene, area, layer, &mut self.frame, &mut self.batch, &mut self.waiting, &mut self.steps);
            for (index, chunk) in scene.chunks.iter().enumerate() {
                let Some(chunk) = chunk.get().filter(|chunk| chunk.bins.tiles.contains(place)) else { continue };
                let mut primitives = chunk.bins.of_tile(place, &mut self.merged);
                if scene.target.layers > 1 {
                    let is_clear = |primitive: &Primitive| {
                        matches!(chunk.commands[usize::from(primitive.command)], Command::Clear(_))
                    };
                    let own_layer = |primitive: &Primitive| {
                        if u32::from(primitive.layer) < scene.target.layers { primitive.layer.into() } else { 0 }
                    };
                    self.in_layer.clear();
                    self.in_layer.extend(
                        primitives.iter().filter(|primitive| own_layer(primitive) == layer || is_clear(primitive)),
                    );
                    primitives = &self.in_layer;
                }
                while let Some(command) = primitives.first().map(|first| first.command) {
                    // The commands of one draw's viewports may take turns, so a command can come back.
                    let length = primitives.iter().take_while(|primitive| primitive.command == command).count();
                    let (run, command) = (&primitives[..length], usize::from(command));
                    primitives = &primitives[length..];
                    match &chunk.commands[command] {
                        Command::Clear(clear) => tile.clear(clear)?,
                        Command::Draw(draw) => {
                            tile.draw::<NATIVE>(&Run::new(chunk, draw, area), [index, command], run)?
                        }
                    }
                }
            }
            tile.shade_waiting()?;
            tile.colors.iter().chain([&tile.depth, &tile.stencil]).flatten().for_each(|part| part.finish());
            tile.depth.into_iter().for_each(|depth| tile.depth_bounds.leave_on(depth));
        }
        if let Some(image) = &scene.settled {
            image.tile(area.min[0] as u32, area.min[1] as u32, 0).settle();
        }
        if let Some(export) = &scene.export {
            export::export(export, area);
        }
        Ok(())
    }
}

impl<'a> Run<'a> {
    #[inline(always)]
    fn new(chunk: &'a Chunk, draw: &'a Draw, tile: Area) -> Run<'a> {
        let style = &chunk.styles[draw.style];
        let pipeline = &style.pipeline;
        let local = |area: Area| area.intersect(tile).moved([-tile.min[0], -tile.min[1]]);
        Run {
            chunk,
            draw,
            style,
            tile,
            bounds: local(style.bounds),
            polygon_bounds: local(style.polygon_bounds),
            polygon_margin: style.polygon_margin(),
            shades: pipeline.shade.is_some() || pipeline.tests_are_late,
        }
    }

    /// Whether every fragment fails the stencil test against this value, and leaves it alone.
    fn is_rejected_by(&self, stored: u32) -> bool {
        self.style.pipeline.test_key.stencil.is_some_and(|faces| {
            faces.iter().zip(&self.draw.stencil).all(|(face, values)| {
                let mask = values.mask & 0xff;
                face.fail == StencilOp::Keep && !face.compare.holds((values.reference & mask).cmp(&(stored & mask)))
            })
        })
    }
}

impl<'a> Tile<'a> {
    fn new(
        scene: &'a Scene,
        area: Area,
        layer: u32,
        frame: &'a mut Frame,
        batch: &'a mut Batch,
        waiting: &'a mut Vec<Waiting>,
        steps: &'a mut Steps,
    ) -> Tile<'a> {
        let (target, [x, y]) = (&scene.target, area.min.map(i32::cast_unsigned));
        let mut context = TileContext { origin: [x as f32 + 0.5, y as f32 + 0.5], ..TileContext::default() };
        let part = |image: &'a Option<Image>, plane: &mut TilePlane| {
            let part = image.as_ref()?.tile(x, y, layer);
            *plane = TilePlane {
                address: part.address(0).expose_provenance() as u64,
                row_bytes: (part.image.pitch() * part.image.texel_bytes()) as u64,
                sample_bytes: (part.image.slice_texels() * part.image.texel_bytes()) as u64,
            };
            Some(part)
        };
        let mut colors = [None; DRAW_BUFFERS];
        for (index, image) in target.colors.iter().enumerate().filter(|(_, image)| image.is_some()) {
            colors[index] = part(image, &mut context.colors[index]);
        }
        let (depth, stencil) = (part(&target.depth, &mut context.depth), part(&target.stencil, &mut context.stencil));
        batch.item_words = if target.samples() == 1 { 1 } else { 2 };
        let depth_bounds = depth.map_or(DepthBounds::UNKNOWN, DepthBounds::of);
        Tile {
            scene,
            colors,
            depth,
            stencil,
            area,
            context,
            depth_bounds,
            has_fetched_colors: false,
            frame,
            batch,
            waiting,
            steps,
        }
    }

    /// Before so many words of cells are shaded.
    fn touch_colors(&mut self, words: usize) {
        // Rows that lie far apart come from memory one at a time, unless they are all asked for at once.
        let fetches = words >= TILE_CELLS / 4 && !std::mem::replace(&mut self.has_fetched_colors, true);
        for part in self.colors.iter().flatten() {
            if fetches && part.image.layout() == Layout::Linear {
                let (rows, texels) = part.runs();
                let lines = (0..texels * part.image.texel_bytes()).step_by(64);
                rows.for_each(|row| lines.clone().for_each(|line| prefetch(row.wrapping_add(line))));
            }
            part.touch();
        }
    }

    fn clear(&mut self, command: &ClearCommand) -> Result<(), OutOfMemory> {
        let area = command.area.intersect(self.area);
        for (index, color) in command.colors.iter().enumerate() {
            if let (Some([texel, bits]), Some(part)) = (*color, self.colors[index]) {
                self.shade_waiting()?;
                clear::clear(part, area, texel, bits);
            }
        }
        if let (Some(depth), Some(part)) = (command.depth, self.depth) {
            let is_whole = clear::clear(part, area, depth.into(), u32::MAX.into());
            self.depth_bounds = if is_whole { DepthBounds::exactly(depth) } else { DepthBounds::UNKNOWN };
        }
        if let (Some((value, mask)), Some(part)) = (command.stencil, self.stencil) {
            clear::clear(part, area, value.into(), mask.into());
        }
        Ok(())
    }

    /// `source` is the chunk's index and the command's.
    #[inline(always)]
    fn draw<const NATIVE: bool>(
        &mut self,
        run: &Run,
        source: [usize; 2],
        mut primitives: &[Primitive],
    ) -> Result<(), OutOfMemory> {
        let pipeline = &*run.style.pipeline;
        let cleared_stencil = self.stencil.and_then(image::Tile::uniform_value).map(|stored| stored as u32);
        if cleared_stencil.is_some_and(|stored| pipeline.has_planar_depth && run.is_rejected_by(stored)) {
            return Ok(());
        }
        if pipeline.tests_write_colors() {
            self.shade_waiting()?;
        }
        if let Some(depth) = self.depth.filter(|depth| depth.can_sketch())
            && run.sketch::<NATIVE>(primitives, depth, self.batch.open_records())
        {
            self.depth_bounds = DepthBounds::UNKNOWN;
            return Ok(());
        }

        let mut skip = self.depth_bounds.limits(pipeline, self.depth);
        while let Some(first) = primitives.first() {
            let count = primitives.iter().take(LANES).take_while(|next| next.shape == first.shape).count();
            let (block, rest) = primitives.split_at(count);
            primitives = rest;
            // Vertices were shaded long ago, and often on another core.
            for next in rest.iter().take(LANES) {
                next.vertices[..3].iter().for_each(|&vertex| prefetch(run.chunk.vertices.address(vertex)));
            }
            match (first.shape, self.stencil) {
                (Shape::Triangle, _) => self.batch.add_triangles::<NATIVE>(run, block, skip),
                (Shape::Outline, Some(stencil)) => {
                    for outline in block {
                        self.steps.fill::<NATIVE>(run, outline, stencil);
                    }
                }
                _ => self.batch.add_shapes::<NATIVE>(run, block),
            }
            if primitives.is_empty() || self.batch.wants_testing() {
                self.test(run, source)?;
                if !primitives.is_empty() {
                    skip = self.depth_bounds.limits(pipeline, self.depth);
                }
            }
        }
        Ok(())
    }

    /// Tests the run's new groups, and keeps those that remain to be shaded.
    fn test(&mut self, run: &Run, [chunk, command]: [usize; 2]) -> Result<(), OutOfMemory> {
        let pipeline = &*run.style.pipeline;
        if self.batch.untested().is_empty() {
            return Ok(());
        }
        if let Some(kernel) = &pipeline.tests {
            let key = &pipeline.test_key;
            let uses = [
                (self.depth, key.depth.map(|depth| depth.write)),
                (self.stencil, key.stencil.map(|_| key.writes_stencil())),
            ];
            for (part, writes) in uses.into_iter().filter_map(|(part, writes)| part.zip(writes)) {
                if writes { part.touch() } else { part.settle() }
            }
            if pipeline.tests_write_colors() {
                self.touch_colors(self.batch.untested_words());
            }
            self.run(kernel, run.chunk, run.draw.words(Role::Tests, &run.chunk.uniforms), self.batch.untested())?;
            self.depth_bounds.note_tests(pipeline, self.batch.untested_words());
        }
        if let Some(counter) = &run.style.counter {
            counter.add(self.batch.count_samples(pipeline.test_key.in_strips));
        }
        let Some(shade) = &pipeline.shade else {
            self.batch.drop_untested();
            return Ok(());
        };
        let groups = self.batch.keep_tested(pipeline.test_key.in_strips);
        match self.waiting.last_mut() {
            _ if groups.is_empty() => {}
            Some(last) if (last.chunk, last.command) == (chunk, command) => last.groups.end = groups.end,
            _ => self.waiting.push(Waiting {
                chunk,
                command,
                groups,
                opacity: pipeline.opacity,
                has_effects: pipeline.has_effects,
                shade_size: shade.size(),
            }),
        }
        if self.batch.is_full() { self.shade_waiting() } else { Ok(()) }
    }

    fn shade_waiting(&mut self) -> Result<(), OutOfMemory> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        self.touch_colors(self.batch.kept_words());
        let shade_size = self.waiting.iter().map(|waiting| waiting.shade_size).max().unwrap_or(0);
        let last_opaque = self.waiting.iter().rposition(|waiting| waiting.opacity != Opacity::Never);
        if let Some(last) = last_opaque.filter(|_| self.batch.is_worth_hiding(shade_size)) {
            let mut hidden = [0; TILE_CELLS];
            for waiting in self.waiting[..=last].iter_mut().rev().filter(|waiting| !waiting.has_effects) {
                self.batch.hide(&mut waiting.groups, waiting.opacity, &mut hidden);
            }
        }
        for index in 0..self.waiting.len() {
            let Waiting { chunk, command, ref groups, .. } = self.waiting[index];
            let Some(chunk) = self.scene.chunks[chunk].get() else { continue };
            let Command::Draw(draw) = &chunk.commands[command] else { continue };
            let Some(kernel) = &chunk.styles[draw.style].pipeline.shade else { continue };
            self.run(kernel, chunk, draw.words(Role::Shade, &chunk.uniforms), groups.clone())?;
        }
        self.waiting.clear();
        self.batch.clear();
        Ok(())
    }

    #[inline]
    fn run(
        &mut self,
        kernel: &Kernel,
        chunk: &Chunk,
        uniforms: &[u32],
        groups: Range<usize>,
    ) -> Result<(), OutOfMemory> {
        self.context.vertices = chunk.vertices.0.as_ptr().expose_provenance() as u64;
        let (uniforms, shared) = (uniforms.as_ptr(), std::ptr::from_ref(&self.context).cast());
        // SAFETY: the kernel was made for this scene's target, and the uniforms for the kernel; the scene holds what
        // they point at. Each group lists distinct cells that lie in the target, which is padded to whole cells.
        unsafe { kernel.run(Call { uniforms, shared, groups: self.batch.groups(groups) }, self.frame) }
    }
}
