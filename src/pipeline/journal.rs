//! The memory through which an observed shader and the debugging options talk: a `Page`, then the shader's entries.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};

use super::layout::{Resources, StorageResource};
use super::shader::ShaderStage;
use super::{Attribute, IMAGE_SLOTS, SAMPLERS, STORAGE_SLOTS, UNIFORM_BLOCKS, USER_VARYINGS};
use crate::ir::{self, Atomic, I32, Mask, Ptr, Update, Window};

/// The element of `DrawState::storage` that holds it.
pub const JOURNAL_SLOT: usize = STORAGE_SLOTS;
/// The most places in shaders that the sanitizer can tell apart.
pub const SITES: usize = 1 << 18;

/// What a shader is observed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Trace,
    Sanitize,
}

/// Something that a shader reads or writes, by its slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Resource {
    Texture(ShaderStage, usize),
    Storage(usize),
    Image(usize),
    UniformBlock(usize),
    Attribute(Attribute),
}

const FIRST_STORAGE: usize = ShaderStage::COUNT * SAMPLERS;
const FIRST_IMAGE: usize = FIRST_STORAGE + STORAGE_SLOTS;
const FIRST_ATTRIBUTE: usize = FIRST_IMAGE + IMAGE_SLOTS;
const FIRST_BLOCK: usize = FIRST_ATTRIBUTE + Attribute::COUNT;
const RESOURCES: usize = FIRST_BLOCK + ShaderStage::COUNT * UNIFORM_BLOCKS;

impl Resource {
    /// Its element of `Page::notes`.
    pub fn index(self) -> usize {
        match self {
            Resource::Texture(stage, slot) => stage as usize * SAMPLERS + slot,
            Resource::Storage(slot) => FIRST_STORAGE + slot,
            Resource::Image(slot) => FIRST_IMAGE + slot,
            Resource::Attribute(attribute) => FIRST_ATTRIBUTE + attribute.index(),
            Resource::UniformBlock(slot) => FIRST_BLOCK + slot,
        }
        .min(RESOURCES - 1)
    }
}

/// What is known of a resource. Units are those of its `image::Ledger`, and all zeros mean that nothing is amiss.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Notes {
    /// The ledger's bits and times, each as its distance from the journal and its bytes.
    pub bits: [u64; 2],
    pub times: [u64; 2],
    /// The unit of the shader's first element, and the quarters of a unit from one element to the next.
    pub first: u32,
    pub quarters: u32,
    /// Of a uniform block, the words that are bound. Of a vertex array in a buffer, one more than its elements.
    pub length: u32,
    pub divisor: u32,
    pub flags: u32,
    /// The time of the last barrier of the kind that this way of reading needs.
    pub barrier: u32,
    /// The units that the draw is writing.
    pub drawn: [u32; 2],
    /// Set by the shader: the complement of the first unit that it stored to, and the one after the last.
    pub stored: [u32; 2],
}

impl Notes {
    /// The level of detail makes a difference.
    pub const USES_LOD: u32 = 1;
    pub const COMPARES: u32 = 2;
    /// None of these three is set where nothing is bound.
    pub const FLOATS: u32 = 4;
    pub const INTS: u32 = 8;
    pub const UINTS: u32 = 16;
    /// Shaders have stored to some of it since that barrier.
    pub const UNFENCED: u32 = 32;
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Page {
    /// The invocation to trace, and which of those that match it.
    pub wanted: [u32; 3],
    pub wanted_match: u32,
    pub matches: u32,
    /// Words of entries. It may count some that did not fit.
    pub length: u32,
    /// The time of the command, and a word of padding.
    pub now: [u32; 2],
    pub notes: [Notes; RESOURCES],
    /// Where a bad value in each `Varying::User` came from.
    pub varying_origins: [u32; USER_VARYINGS],
    /// A bit for each site.
    pub reported: [u32; SITES / 32],
}

/// The sanitizer's kind of entry.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Finding {
    pub site: u32,
    /// The pixel; the vertex and instance; the primitive and invocation; or the global invocation.
    pub invocation: [u32; 3],
    pub stage: u32,
    /// The values that the site's message has room for, if they are known.
    pub has_details: u32,
    pub details: [u32; 2],
}

/// The journal, in a kernel.
#[derive(Clone, Copy)]
pub struct Journal {
    base: Ptr,
    pub words: Window,
}

impl Journal {
    pub fn open() -> Journal {
        let resource = Resources::at(|r| &r.storage[JOURNAL_SLOT]);
        let base = resource.offset(offset_of!(StorageResource, address)).pointer();
        let bytes = resource.offset(offset_of!(StorageResource, bytes)).broadcast();
        Journal { base, words: Window::new(base, 0.into(), bytes) }
    }

    /// A word of the page that shaders leave alone.
    pub fn given(self, offset: usize) -> I32 {
        self.base.offset(offset).broadcast()
    }

    /// Returns what was there.
    pub fn combine(self, offset: I32, operation: Atomic, operand: I32, lanes: Mask) -> I32 {
        self.words.update(offset, Update::Combine(operation, operand), lanes)
    }

    /// `position` is in words.
    pub fn write_entry(self, position: I32, words: &[I32], lanes: Mask) {
        self.words.store((position << 2) + size_of::<Page>() as i32, words, lanes);
    }

    pub fn notes(self, resource: Resource) -> NotesOf {
        NotesOf { journal: self, start: offset_of!(Page, notes) + resource.index() * size_of::<Notes>() }
    }
}

/// `Notes`, in a kernel.
#[derive(Clone, Copy)]
pub struct NotesOf {
    journal: Journal,
    start: usize,
}

impl NotesOf {
    pub fn field(self, offset: usize) -> I32 {
        self.journal.given(self.start + offset)
    }

    pub fn has(self, flags: u32) -> Mask {
        (self.field(offset_of!(Notes, flags)) & flags as i32).ne(0)
    }

    fn unit(self, element: I32) -> I32 {
        self.field(offset_of!(Notes, first)) + ((element * self.field(offset_of!(Notes, quarters))) >> 2)
    }

    fn window(self, field: usize) -> Window {
        let base = self.journal.base;
        let address = base.address() + base.offset(self.start + field).scalar(8);
        Window::new(address.as_ptr(), 0.into(), self.field(field + 8))
    }

    fn bits(self) -> Window {
        self.window(offset_of!(Notes, bits))
    }

    pub fn is_unwritten(self, element: I32) -> Mask {
        self.has_bit(self.unit(element))
    }

    fn has_bit(self, unit: I32) -> Mask {
        (self.bits().load(unit >> 3, 1)[0] >> (unit & 31) & 1).ne(0)
    }

    /// What the command itself stores is its shaders' affair.
    pub fn is_unfenced(self, element: I32) -> Mask {
        let time = self.window(offset_of!(Notes, times)).load(self.unit(element) << 2, 1)[0];
        let is_recent = self.field(offset_of!(Notes, barrier)).lt_unsigned(time);
        self.has(Notes::UNFENCED) & is_recent & time.lt_unsigned(self.journal.given(offset_of!(Page, now)))
    }

    pub fn is_drawn_to(self, element: I32) -> Mask {
        let [start, end] = [0, 4].map(|side| self.field(offset_of!(Notes, drawn) + side));
        (self.unit(element) - start).lt_unsigned(end - start)
    }

    /// The units of an element, which has up to four.
    pub fn note_texel_store(self, element: I32, lanes: Mask) {
        let last = (self.field(offset_of!(Notes, quarters)) - 1) >> 2;
        self.note_stored_units(&[0, 1, 2, 3].map(|word| self.unit(element) + last.min(word)), lanes);
    }

    /// For elements that follow one another.
    pub fn note_stores(self, elements: &[I32], lanes: Mask) {
        self.note_stored_units(&Vec::from_iter(elements.iter().map(|&element| self.unit(element))), lanes);
    }

    fn note_stored_units(self, units: &[I32], lanes: Mask) {
        let (Some(&first), Some(&last)) = (units.first(), units.last()) else { return };
        let lanes_with_bits = units.iter().fold(Mask::from(false), |any, &unit| any | self.has_bit(unit));
        ir::if_any(lanes & lanes_with_bits, || {
            for &unit in units {
                self.bits().update(unit >> 3, Update::Combine(Atomic::And, !(I32::from(1) << (unit & 31))), lanes);
            }
        });
        let (times, now) = (self.window(offset_of!(Notes, times)), self.journal.given(offset_of!(Page, now)));
        units.iter().for_each(|&unit| times.store(unit << 2, &[now], lanes));
        for (side, bound) in [(0, !first), (4, last + 1)] {
            let place = I32::from((self.start + offset_of!(Notes, stored) + side) as i32);
            let widens = lanes & self.journal.words.load(place, 1)[0].lt_unsigned(bound);
            ir::if_any(widens, || _ = self.journal.combine(place, Atomic::MaxUnsigned, bound, widens));
        }
    }
}
