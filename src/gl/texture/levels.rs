//! A texture's images, and the storage that they share.
//!
//! A program may define levels one by one, in any order and at any size. Those that could be sampled together are kept
//! in one storage. Any move happens when an image is defined, and never at a draw.

use std::sync::Arc;

use super::{LevelShape, Target};
use crate::gl::inspect::SETTINGS;
use crate::gl::pixels::Aspect;
use crate::gl::prelude::*;
use crate::image::{Format, Image, Layout, Plan, Storage};
use crate::raster::Device;

/// Storage for a run of levels.
#[derive(Clone)]
struct Home {
    first_level: usize,
    first_shape: LevelShape,
    /// The levels and the layers of the storage that lie ahead of a view's.
    skipped: [u32; 2],
    main: Arc<Storage>,
    stencil: Option<Arc<Storage>>,
}

#[derive(Clone)]
pub struct Level {
    pub shape: LevelShape,
    /// Colour, depth or lone stencil. In a cube map it is one face.
    pub image: Image,
    pub stencil: Option<Image>,
    /// For each layer of a compressed image.
    pub blocks: Arc<[LayerBlocks]>,
    /// Nothing for an image that came from another object.
    home: Option<Home>,
}

/// The blocks that a layer's texels came from, while they still match. Views share them.
pub type LayerBlocks = Arc<parking_lot::Mutex<Option<Vec<u8>>>>;

impl Home {
    fn new(first_level: usize, shape: LevelShape, levels: usize) -> Result<Home> {
        let plan = Plan {
            border: shape.border,
            is_volume: shape.target == Target::ThreeD,
            levels: shape.chain().take(levels).count() as u32,
            samples: shape.samples.max(1),
            ..Plan::new(shape.format.stored, Layout::Linear, shape.stored_size())
        };
        let stencil =
            shape.format.packed_stencil.then(|| Storage::new(Plan { format: Format::STENCIL, ..plan })).transpose()?;
        Ok(Home { first_level, first_shape: shape, skipped: [0; 2], main: Storage::new(plan)?, stencil })
    }

    fn has_room(&self, level: usize, shape: &LevelShape) -> bool {
        let mut chain = self.first_shape.chain().take(self.main.plan().levels as usize);
        level
            .checked_sub(self.first_level)
            .and_then(|index| chain.nth(index))
            .is_some_and(|own| own.is_stored_like(shape))
    }

    /// A level of one of its storages, with all the layers or faces of its texture.
    fn image(&self, storage: &Arc<Storage>, level: usize, shape: &LevelShape) -> Image {
        let whole = storage.level((level - self.first_level) as u32 + self.skipped[0]);
        let format = if Arc::ptr_eq(storage, &self.main) { shape.format.stored } else { whole.format() };
        let image =
            whole.some_layers(self.skipped[1], shape.stored_size()[2]).and_then(|image| image.viewed_as(format));
        image.expect("a texture lies inside its storage")
    }

    fn place(&self, level: usize, face: usize, shape: LevelShape) -> Level {
        let view = |storage: &Arc<Storage>| {
            let whole = self.image(storage, level, &shape);
            whole.layer(face as u32).filter(|_| shape.target == Target::Cube).unwrap_or(whole)
        };
        Level {
            shape,
            image: view(&self.main),
            stencil: self.stencil.as_ref().map(view),
            blocks: shape
                .format
                .codec
                .map(|_| (0..shape.size[2]).map(|_| LayerBlocks::default()).collect())
                .unwrap_or_default(),
            home: Some(self.clone()),
        }
    }
}

impl Level {
    pub fn borrowed(shape: LevelShape, image: Image, stencil: Option<Image>) -> Level {
        Level { shape, image, stencil, blocks: Arc::default(), home: None }
    }

    pub fn aspect(&self, aspect: Aspect) -> Option<&Image> {
        self.shape.format.aspects().iter().zip(self.images()).find(|(own, _)| **own == aspect).map(|(_, image)| image)
    }

    pub fn images(&self) -> impl Iterator<Item = &Image> {
        std::iter::once(&self.image).chain(&self.stencil)
    }

    /// The image and its stencil with all their layers, or faces. `level` is this one's number.
    pub fn whole(&self, level: usize) -> (Image, Option<Image>) {
        let Some(home) = &self.home else { return (self.image.clone(), self.stencil.clone()) };
        let view = |storage: &Arc<Storage>| home.image(storage, level, &self.shape);
        (view(&home.main), home.stencil.as_ref().map(view))
    }

    pub fn note_unwritten(&self) {
        self.images().filter(|_| SETTINGS.sanitizes).for_each(Image::note_unwritten);
    }

    pub fn lives_with(&self, other: &Level) -> bool {
        Arc::ptr_eq(self.image.storage(), other.image.storage())
    }
}

pub struct Levels {
    faces: usize,
    /// The faces of level 0, then those of level 1, and so on.
    images: Vec<Option<Level>>,
}

impl Levels {
    pub fn new(target: Target) -> Levels {
        Levels { faces: target.faces(), images: Vec::new() }
    }

    /// All the levels from `shape` down, or the first `count` of them.
    pub fn allocate(shape: LevelShape, count: usize) -> Result<Levels> {
        Ok(Levels::within(&Home::new(0, shape, count)?, count))
    }

    /// `count` levels from `shape` down that share the texels of these, from a level and a layer on.
    pub fn view(&self, shape: LevelShape, count: usize, [level, layer]: [u32; 2]) -> Option<Levels> {
        let home = self.get(0, 0)?.home.as_ref()?;
        std::iter::once(&home.main).chain(&home.stencil).for_each(|storage| storage.share());
        let skipped = [home.skipped[0] + level, home.skipped[1] + layer];
        Some(Levels::within(&Home { first_shape: shape, skipped, ..home.clone() }, count))
    }

    fn within(home: &Home, count: usize) -> Levels {
        let (shape, faces) = (home.first_shape, home.first_shape.target.faces());
        let places = shape
            .chain()
            .take(count)
            .enumerate()
            .flat_map(|(level, shape)| (0..faces).map(move |face| (level, face, shape)));
        Levels { faces, images: places.map(|(level, face, shape)| Some(home.place(level, face, shape))).collect() }
    }

    pub fn only(level: Level) -> Levels {
        Levels { faces: 1, images: vec![Some(level)] }
    }

    pub fn get(&self, level: usize, face: usize) -> Option<&Level> {
        self.images.get(level.checked_mul(self.faces)? + face)?.as_ref()
    }

    /// A level whose layers are the faces, if it is a cube's. Those must all be alike.
    pub fn joined(&self, level: usize) -> Option<Level> {
        let mut joined = self.get(level, 0)?.clone();
        for face in 1..self.faces {
            let other = self.get(level, face).filter(|other| other.lives_with(&joined))?;
            joined.blocks = [&joined.blocks[..], &other.blocks].concat().into();
        }
        (joined.image, joined.stencil) = joined.whole(level);
        joined.shape.size[2] *= self.faces as u32;
        Some(joined)
    }

    pub fn get_mut(&mut self, level: usize, face: usize) -> Option<&mut Level> {
        self.images.get_mut(level * self.faces + face)?.as_mut()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Level> {
        self.images.iter().flatten()
    }

    /// Makes a level ready for all its texels to be written. True if any image is new. With `expects_mipmaps`, a new
    /// storage has room for the levels below, which costs only address space until they are written.
    pub fn define(
        &mut self,
        device: &mut Device,
        level: usize,
        face: usize,
        shape: LevelShape,
        expects_mipmaps: bool,
    ) -> Result<bool> {
        let index = level * self.faces + face;
        let has_others = self.images.iter().enumerate().any(|(other, image)| other != index && image.is_some());
        // An object that shares an image keeps the old texels: EGL 1.5, section 3.9.1.
        let is_taken = |image: &Image| image.storage().is_shared() || device.is_read_elsewhere(image);
        let must_leave = self.iter().flat_map(Level::images).any(is_taken);
        if must_leave && has_others {
            self.move_to_copies(device)?;
        }
        // A lone image is cheaper to replace than to wait for.
        let is_free =
            has_others || !must_leave && !self.iter().flat_map(Level::images).any(|image| device.is_using(image));
        if let Some(old) = self.get_mut(level, face).filter(|old| old.shape == shape && is_free) {
            old.images().for_each(|image| device.wait_to_write(image));
            old.forget_blocks();
            return Ok(must_leave);
        }

        let homes = self.iter().rev().filter_map(|level| level.home.as_ref()).filter(|_| is_free);
        let home = match homes.into_iter().find(|home| home.has_room(level, &shape)) {
            Some(home) => home.clone(),
            None if expects_mipmaps || level > 0 => {
                Home::new(level, shape, usize::MAX).or_else(|_| Home::new(level, shape, 1))?
            }
            None => Home::new(level, shape, 1)?,
        };
        let new = home.place(level, face, shape);
        new.images().for_each(|image| device.wait_to_write(image));
        self.images.resize_with(self.images.len().max(index + 1), || None);
        let old = self.images[index].replace(new);
        self.gather(device).inspect_err(|_| self.images[index] = old).map(|()| true)
    }

    /// Leaves the old texels to draws of other contexts that have yet to read them. True if it had to.
    pub fn spare_readers(&mut self, device: &mut Device) -> Result<bool> {
        let is_read = self
            .iter()
            .flat_map(Level::images)
            .any(|image| device.is_read_elsewhere(image) && !image.storage().is_shared());
        if is_read {
            self.move_to_copies(device)?;
        }
        Ok(is_read)
    }

    fn move_to_copies(&mut self, device: &mut Device) -> Result {
        self.groups().iter().try_for_each(|group| self.move_group(device, group, None))
    }

    fn gather(&mut self, device: &mut Device) -> Result {
        for group in self.groups() {
            let members = || group.iter().filter_map(|&index| Some((index / self.faces, self.images[index].as_ref()?)));
            if members().zip(members().skip(1)).any(|((_, first), (_, second))| !first.lives_with(second)) {
                let mut homes = members().filter_map(|(_, level)| level.home.as_ref());
                let home =
                    homes.find(|home| members().all(|(number, level)| home.has_room(number, &level.shape))).cloned();
                self.move_group(device, &group, home)?;
            }
        }
        Ok(())
    }

    /// The indices of images that could be sampled together: each goes with the nearest one before it that it fits.
    fn groups(&self) -> Vec<Vec<usize>> {
        let (mut groups, mut seen) = (Vec::<Vec<usize>>::new(), Vec::<(usize, LevelShape, usize)>::new());
        for (index, image) in self.images.iter().enumerate() {
            let (level, Some(Level { shape, .. })) = (index / self.faces, image) else { continue };
            let fits = |&&(other_level, other, _): &&(usize, LevelShape, usize)| {
                other.chain().nth(level - other_level).is_some_and(|expected| expected.is_stored_like(shape))
            };
            let group = seen.iter().rfind(fits).map_or(groups.len(), |&(.., group)| group);
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(index);
            seen.push((level, *shape, group));
        }
        groups
    }

    /// To `home`, or else to a new one.
    fn move_group(&mut self, device: &mut Device, group: &[usize], home: Option<Home>) -> Result {
        let Some(first) = &self.images[group[0]] else { return Ok(()) };
        let home = home.map_or_else(
            || Home::new(group[0] / self.faces, first.shape, if group.len() > 1 { usize::MAX } else { 1 }),
            Ok,
        )?;
        for &index in group {
            let Some(old) = self.images[index].as_mut().filter(|old| !Arc::ptr_eq(old.image.storage(), &home.main))
            else {
                continue;
            };
            let new = Level {
                blocks: std::mem::take(&mut old.blocks),
                ..home.place(index / self.faces, index % self.faces, old.shape)
            };
            for (from, to) in old.images().zip(new.images()) {
                device.wait_to_read(from);
                device.wait_to_write(to);
                to.copy_from(from);
                match from.memory().ledger().is_some_and(|ledger| ledger.is_all_unwritten(from.units())) {
                    true => to.note_unwritten(),
                    false => to.note_written(),
                }
            }
            *old = new;
        }
        Ok(())
    }
}
