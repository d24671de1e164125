//! The caller's side of `pipeline::journal`. Finish the device's work between a draw and any look at it.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use bytemuck::Zeroable;

use super::buffer::{Buffer, BufferRange, Texels, Writable, words_of};
use super::draw::{Data, DrawState, Geometry};
use super::texture::Texture;
use crate::image::{Base, Format, Ledger, Memory, Number, OutOfMemory};
use crate::pipeline::journal::{JOURNAL_SLOT, Notes, Page, Resource};

pub struct Journal {
    bytes: Writable,
    /// Those that the notes point at.
    ledgers: Vec<(Resource, Arc<Ledger>)>,
}

fn kind_of_number(format: Format) -> u32 {
    match format.number {
        _ if format.base == Base::Stencil => Notes::UINTS,
        Number::Sint => Notes::INTS,
        Number::Uint => Notes::UINTS,
        _ => Notes::FLOATS,
    }
}

fn bounds(units: Range<usize>) -> [u32; 2] {
    [units.start as u32, units.end as u32]
}

/// For elements of so many bytes.
fn in_buffer(range: &BufferRange, bytes: usize) -> (Notes, Range<usize>) {
    let words = words_of(&(range.range.start..range.range.start + range.bytes().len()));
    (Notes { first: words.start as u32, quarters: bytes as u32, length: words.len() as u32, ..Notes::zeroed() }, words)
}

fn of_texels(texels: &Texels, format: Format) -> (Notes, Range<usize>) {
    let (notes, units) = match texels {
        Texels::Image(image) => (Notes { first: image.offset() as u32, quarters: 4, ..Notes::zeroed() }, image.units()),
        Texels::Buffer(range) => in_buffer(range, format.unpadded_bytes()),
    };
    (Notes { flags: kind_of_number(format), ..notes }, units)
}

fn of_texture(texture: &Texture) -> (Notes, Range<usize>) {
    let shape = &texture.shape;
    let (mut notes, mut units) = of_texels(&texture.texels, shape.format);
    // A lookup counts from the start of the storage, and reaches further levels.
    if texture.base_level().is_some() {
        (notes.first, units.end) = (0, usize::MAX);
    }
    notes.flags |= if shape.mip.is_some() || shape.min != shape.mag { Notes::USES_LOD } else { 0 };
    notes.flags |= if shape.compare.is_some() { Notes::COMPARES } else { 0 };
    (notes, units)
}

impl Journal {
    pub fn new(entry_words: usize) -> Result<Journal, OutOfMemory> {
        let buffer = Buffer::zeroed(size_of::<Page>() + 4 * entry_words)?;
        Ok(Journal { bytes: Writable(Arc::new(buffer)), ledgers: Vec::new() })
    }

    pub fn page(&mut self) -> &mut Page {
        bytemuck::from_bytes_mut(&mut self.bytes[..size_of::<Page>()])
    }

    /// Those that fit, and whether that is all.
    pub fn take_entries(&mut self) -> (&[u32], bool) {
        let length = std::mem::take(&mut self.page().length) as usize;
        let room: &[u32] = bytemuck::cast_slice(&self.bytes[size_of::<Page>()..]);
        (&room[..length.min(room.len())], length <= room.len())
    }

    pub fn attach(&self, state: &mut DrawState) {
        state.storage.resize(JOURNAL_SLOT, None);
        state.storage.push(Some(BufferRange { buffer: self.bytes.0.clone(), range: 0..usize::MAX }));
    }

    /// Writes the notes for a draw, or with no geometry for a dispatch. `last_barrier` gives the time of the one that a
    /// resource needs.
    pub fn describe(&mut self, state: &DrawState, geometry: Option<&Geometry>, last_barrier: impl Fn(Resource) -> u32) {
        self.page().notes.fill(Notes::zeroed());
        self.page().varying_origins.fill(0);
        self.ledgers.clear();
        let mut note =
            |resource, memory: &Memory, described| self.note(resource, memory, described, last_barrier(resource));
        for (stage, textures) in state.textures.iter() {
            for (slot, texture) in
                textures.iter().enumerate().filter_map(|(slot, texture)| Some((slot, texture.as_ref()?)))
            {
                let (notes, units) = of_texture(texture);
                let drawn = state
                    .written_images()
                    .find(|image| geometry.is_some() && std::ptr::eq(image.memory(), texture.memory()));
                let drawn = drawn.map_or([0; 2], |image| bounds(image.units()));
                note(Resource::Texture(stage, slot), texture.memory(), (Notes { drawn, ..notes }, units));
            }
        }
        for (ranges, resource) in [
            (&state.storage, Resource::Storage as fn(usize) -> Resource),
            (&state.uniform_blocks, Resource::UniformBlock),
        ] {
            for (slot, range) in ranges.iter().enumerate().filter_map(|(slot, range)| Some((slot, range.as_ref()?))) {
                range.buffer.memory().keep_ledger(range.buffer.len().div_ceil(4));
                note(resource(slot), range.buffer.memory(), in_buffer(range, 4));
            }
        }
        for (slot, image) in state.images.iter().enumerate().filter_map(|(slot, image)| Some((slot, image.as_ref()?))) {
            image.memory().keep_ledger(match &image.texels {
                Texels::Image(image) => image.storage().texels(),
                Texels::Buffer(range) => range.buffer.len().div_ceil(4),
            });
            note(Resource::Image(slot), image.memory(), of_texels(&image.texels, image.shape.format));
        }
        for (geometry, array) in
            geometry.into_iter().flat_map(|geometry| geometry.arrays.iter().map(move |array| (geometry, array)))
        {
            let (Data::Shared(buffer, offset), stride, divisor) =
                (array.data, array.stride as usize, array.format.divisor)
            else {
                continue;
            };
            let start = offset.saturating_add(if divisor == 0 { 0 } else { geometry.base_instance as usize * stride });
            let range = BufferRange { buffer: buffer.clone(), range: start..usize::MAX };
            let (notes, units) = in_buffer(&range, stride);
            let after_first = range.bytes().len().checked_sub(array.format.bytes());
            let length = after_first.map_or(1, |bytes| bytes.checked_div(stride).map_or(0, |more| more + 2)) as u32;
            note(Resource::Attribute(array.attribute), buffer.memory(), (Notes { divisor, length, ..notes }, units));
        }
    }

    fn note(
        &mut self,
        resource: Resource,
        memory: &Memory,
        (mut notes, units): (Notes, Range<usize>),
        last_barrier: u32,
    ) {
        if let Some(ledger) = memory.ledger() {
            if matches!(resource, Resource::Storage(_) | Resource::Image(_)) {
                ledger.keep_times();
            }
            let place = |words: &[AtomicU32]| {
                let distance = words.as_ptr().expose_provenance().wrapping_sub(self.bytes.as_ptr().addr());
                // Even an empty window is read from, so that one lies in the journal.
                if words.is_empty() {
                    [0; 2]
                } else {
                    [distance as u64, size_of_val(words).min(i32::MAX as usize) as u64]
                }
            };
            (notes.bits, notes.times, notes.barrier) = (place(ledger.bits()), place(ledger.times()), last_barrier);
            notes.flags |= if ledger.is_stored_since(last_barrier, units) { Notes::UNFENCED } else { 0 };
            self.ledgers.push((resource, ledger.clone()));
        }
        self.page().notes[resource.index()] = notes;
    }

    /// Enters what the shaders stored to in the ledgers.
    pub fn note_stores(&mut self) {
        let time = self.page().now[0];
        for (resource, ledger) in std::mem::take(&mut self.ledgers) {
            let [first, end] = self.page().notes[resource.index()].stored;
            if end > 0 {
                ledger.note_stores(!first as usize..end as usize, time);
            }
        }
    }
}
