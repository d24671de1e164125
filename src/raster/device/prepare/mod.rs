//! Finds the kernels for a `DrawState`, and the addresses of what they read.

mod arrays;

use std::sync::Arc;

use bytemuck::Zeroable;

use super::staging::Staging;
use crate::backend::Kernel;
use crate::image::{Image, OutOfMemory};
use crate::pipeline::compute::ComputeKey;
use crate::pipeline::fragment::ColorTarget;
use crate::pipeline::layout::{Resources, StorageResource};
use crate::pipeline::shader::{ShaderRef, ShaderStage, WorkGroupShape};
use crate::pipeline::{Attribute, OutputState, TEXTURE_UNITS};
use crate::raster::area::Area;
use crate::raster::buffer::{Buffer, BufferRange};
use crate::raster::draw::{DrawState, Framebuffer, Geometry, PolygonMode, VertexArray, Viewport};
use crate::raster::kernels::{Kernels, Pipeline};
use crate::raster::key::{Options, PipelineKey, TargetShape};
use crate::raster::topology::Topology;

/// Stands in for an array with no whole element, and is as long as the widest read.
static NO_DATA: [u8; 64] = [0; 64];

fn no_storage() -> StorageResource {
    StorageResource { address: NO_DATA.as_ptr().expose_provenance() as u64, bytes: 0, padding: 0 }
}

/// Of the parts of the state, as the key has them.
#[derive(Default)]
struct Versions {
    vertex: Option<u64>,
    fragment: Option<u64>,
    output: Option<u64>,
    textures: Option<u64>,
}

pub struct Preparer {
    kernels: Kernels,
    /// That of the last draw, updated in place.
    key: PipelineKey,
    seen: Versions,
    /// The slots whose textures the key has as solid. Any write can end that.
    solid: Vec<(ShaderStage, usize)>,
    pub pipeline: Option<Arc<Pipeline>>,
    area: Area,
    pub resources: Box<Resources>,
    staging: Staging,
    /// The staging blocks of the current draw.
    staged: Vec<Arc<Buffer>>,
}

impl Default for Preparer {
    fn default() -> Preparer {
        let key = PipelineKey {
            vertex: Default::default(),
            fragment: Default::default(),
            output: OutputState::default(),
            arrays: Vec::new(),
            samplers: Default::default(),
            images: Vec::new(),
            target: TargetShape { samples: 1, ..TargetShape::default() },
            options: Options::default(),
        };
        let (kernels, staging, mut resources) = (Kernels::default(), Staging::default(), Box::new(Resources::zeroed()));
        resources.storage.fill(no_storage());
        Preparer {
            kernels,
            key,
            seen: Versions::default(),
            solid: Vec::new(),
            pipeline: None,
            area: Area::default(),
            resources,
            staging,
            staged: Vec::new(),
        }
    }
}

/// Returns whether it changed.
#[inline(always)]
fn update<T: Clone + PartialEq>(old: &mut T, new: &T) -> bool {
    let differs = old != new;
    if differs {
        old.clone_from(new);
    }
    differs
}

impl Preparer {
    pub fn set_target(&mut self, target: &Framebuffer) {
        let color = |image: &Image| ColorTarget { format: image.format(), layout: image.layout() };
        let shape = TargetShape {
            colors: target.colors.each_ref().map(|image| image.as_ref().map(color)),
            broadcast: target.broadcast,
            depth: target.depth.as_ref().map(Image::layout),
            depth_format: target.depth.as_ref().map(|image| image.format().depth()).unwrap_or_default(),
            stencil: target.stencil.is_some(),
            samples: target.samples() as u8,
        };
        if update(&mut self.key.target, &shape) {
            self.pipeline = None;
        }
        self.area = target.area();
        target.images().for_each(Image::prepare_for_drawing);
    }

    #[inline]
    pub fn bounds(&self, state: &DrawState, viewport: &Viewport) -> Area {
        let area = self.area.scissored(viewport.scissor);
        if state.raster.confines_to_viewport { area.intersect(Area::of_viewport(viewport.rectangle)) } else { area }
    }

    /// The options that every kind of draw has.
    pub fn common_options(&self, state: &DrawState) -> Options {
        Options {
            multisample: state.raster.multisample && self.key.target.samples > 1,
            depth_clamp: state.raster.depth_clamp,
            counts_samples: state.occlusion.is_some(),
            stencil_is_read_only: state.values.stencil.iter().all(|face| face.write_mask & 0xff == 0),
            projective: u8::MAX,
            ..Options::default()
        }
    }

    pub fn geometry_options(&self, state: &DrawState, geometry: &Geometry) -> Options {
        let (raster, common) = (&state.raster, self.common_options(state));
        let emitted = state.vertex.primitive().map(Topology::strips_of);
        let has = |wanted: fn(Topology) -> bool| match emitted {
            Some(topology) => wanted(topology),
            None => geometry.segments.iter().any(|segment| wanted(segment.topology)),
        };
        let polygons = |mode| raster.draws(mode) && has(Topology::is_polygon);
        let points = has(|topology| topology == Topology::Points) || polygons(PolygonMode::Point);
        let sprites = points && raster.point_sprite;
        let smooths_lines =
            || has(|topology| topology != Topology::Points && !topology.is_polygon()) || polygons(PolygonMode::Line);
        let smooth = match common.multisample {
            true => points && state.vertex.point_attenuation,
            false => {
                raster.point_smooth && points && !sprites
                    || raster.line_smooth && smooths_lines()
                    || raster.polygon_smooth && polygons(PolygonMode::Fill)
            }
        };
        Options {
            is_instanced: geometry.instances > 1,
            records: state.feedback.as_ref().is_some_and(|feedback| feedback.recorder.is_some()),
            discards: raster.discards,
            shades_samples: raster.shades_samples && common.multisample,
            points,
            only_fills: raster.fills() && raster.polygon_stipple.is_none() && !has(|topology| !topology.is_polygon()),
            edge_flags: !raster.fills() || raster.polygon_smooth,
            smooth,
            projective: projective_units(state, geometry.arrays),
            sprite_units: if sprites { raster.sprite_units } else { 0 },
            sprite_origin_is_lower_left: sprites && raster.sprite_origin_is_lower_left,
            ..common
        }
    }

    /// Makes the state's pipeline the current one.
    pub fn select_pipeline(
        &mut self,
        state: &DrawState,
        arrays: &[VertexArray],
        options: Options,
    ) -> Result<&Pipeline, OutOfMemory> {
        self.bind_resources(state);
        let key = &mut self.key;
        let mut changed = update(&mut key.options, &options);
        let Versions { vertex, fragment, output, .. } = &mut self.seen;
        changed |= state.vertex.is_news(vertex) && update(&mut key.vertex, &state.vertex);
        changed |= state.fragment.is_news(fragment) && update(&mut key.fragment, &state.fragment);
        changed |= state.output.is_news(output) && update(&mut key.output, &state.output);

        let formats = arrays.iter().map(|array| (array.attribute, array.format));
        if !formats.clone().eq(key.arrays.iter().copied()) {
            key.arrays.clear();
            key.arrays.extend(formats);
            changed = true;
        }
        if changed {
            self.pipeline = None;
        }
        match &mut self.pipeline {
            Some(pipeline) => Ok(pipeline),
            none => Ok(none.insert(self.kernels.pipeline(key)?)),
        }
    }

    pub fn select_compute(
        &mut self,
        state: &DrawState,
        shader: &ShaderRef,
        shape: WorkGroupShape,
    ) -> Result<Arc<Kernel>, OutOfMemory> {
        self.bind_resources(state);
        self.kernels
            .compute(&ComputeKey { shader: shader.clone(), bindings: self.key.bindings(ShaderStage::Compute) }, shape)
    }

    /// Takes the shapes of textures and images into the key, and their addresses into the resources.
    #[inline]
    fn bind_resources(&mut self, state: &DrawState) {
        let is_solid = |&(stage, slot): &(ShaderStage, usize)| {
            state.textures[stage][slot].as_ref().is_some_and(|texture| texture.is_solid())
        };
        let is_stale = state.textures.is_news(&mut self.seen.textures) || !self.solid.iter().all(is_solid);
        let mut changed = is_stale && self.bind_textures(state);
        if !(state.storage.is_empty() && state.images.is_empty() && self.key.images.is_empty()) {
            changed |= self.bind_storage(state);
        }
        if changed {
            self.pipeline = None;
        }
    }

    /// For when a texture's shape may have changed though the texture has not.
    pub fn forget_textures(&mut self) {
        self.seen.textures = None;
    }

    /// Returns whether the key changed, as does the next.
    fn bind_textures(&mut self, state: &DrawState) -> bool {
        let mut changed = false;
        self.solid.clear();
        for (stage, textures) in state.textures.iter() {
            for (slot, texture) in textures.iter().enumerate() {
                let shape = &mut self.key.samplers[stage][slot];
                match texture {
                    None => changed |= shape.is_some() && shape.take().is_some(),
                    Some(texture) => {
                        let current = texture.current_shape();
                        changed |= update(shape, &Some(current));
                        self.solid.extend(current.is_solid.then_some((stage, slot)));
                        let descriptor = std::ptr::from_ref(&texture.descriptor);
                        self.resources.textures[stage as usize][slot] = descriptor.expose_provenance() as u64;
                    }
                }
            }
        }
        changed
    }

    fn bind_storage(&mut self, state: &DrawState) -> bool {
        for (resource, range) in self.resources.storage.iter_mut().zip(&state.storage) {
            let bytes = |range: &BufferRange| range.bytes().len().min(i32::MAX as usize - 64) as u32;
            *resource = range.as_ref().map_or_else(no_storage, |range| StorageResource {
                address: range.address(),
                bytes: bytes(range),
                padding: 0,
            });
        }
        let mut changed = self.key.images.len() != state.images.len();
        self.key.images.resize(state.images.len(), None);
        for ((image, resource), shape) in state.images.iter().zip(&mut self.resources.images).zip(&mut self.key.images)
        {
            image.iter().for_each(|image| *resource = image.resource());
            changed |= update(shape, &image.as_ref().map(|image| image.shape));
        }
        changed
    }
}

/// The fixed-function units whose q may differ from 1, and so must be divided by.
fn projective_units(state: &DrawState, arrays: &[VertexArray]) -> u8 {
    let is_projective = |unit: usize| {
        let attribute = Attribute::tex_coord(unit);
        let array = arrays.iter().find(|array| array.attribute == attribute);
        let is_given = array.map_or(state.values.current[attribute.index()][3] != 1.0, |array| array.format.size == 4);
        let has_matrix = state.vertex.texture_matrices >> unit & 1 != 0;
        is_given
            || state.vertex.shader.is_some()
            || state.vertex.tex_gen[unit][3].is_some()
            || has_matrix && state.values.units[unit].matrix.map(|column| column[3]) != [0.0, 0.0, 0.0, 1.0]
    };
    let units =
        (0..TEXTURE_UNITS).filter(|&unit| state.fragment.units[unit].is_some() && state.fragment.shader.is_none());
    units.fold(0, |bits, unit| bits | u8::from(is_projective(unit)) << unit)
}
