//! Checks what a shader does with buffers, shared memory, textures and images, against the notes in the journal.

use std::mem::offset_of;

use super::origins::worst;
use super::{Kind, Sanitizer, UNDEFINED};
use crate::glsl::builtins::{Access, ImageAccess, ImageCall, Lookup};
use crate::glsl::lower::intrinsics::image_place;
use crate::glsl::lower::memory::Words;
use crate::glsl::lower::observe::naming::plain_name;
use crate::glsl::lower::{Lowering, textures};
use crate::glsl::samplers::Sampler;
use crate::glsl::tree::{ExpressionId, ExpressionKind, Storage};
use crate::glsl::types::{Base, Type};
use crate::ir::{I32, Lanes, Mask};
use crate::pipeline::journal::{Notes, NotesOf, Resource};
use crate::pipeline::shader::{Reading, Sample};

type Name<'a> = &'a dyn Fn() -> String;

fn first_operand(lowering: &Lowering, id: ExpressionId) -> String {
    let module = lowering.module();
    plain_name(module, module[id].kind.operands().next().unwrap_or(id))
}

/// Where the marks of written words are, if these are in shared memory.
fn marks_of(lowering: &Lowering, words: &Words, is_shared: bool) -> Option<Words> {
    let (first, offsets) = (words.first + lowering.executable.routing.words as i32, words.offsets.clone());
    is_shared.then(|| Words { windows: words.windows.clone(), slots: Vec::new(), first, offsets, shared: words.shared })
}

fn is_shared(lowering: &Lowering, slot: Option<usize>) -> bool {
    slot.is_some_and(|slot| lowering.executable.slots[slot].variable.storage == Storage::Shared)
}

impl Sanitizer {
    /// For a read of an element in some lanes, with the barrier that such a read needs. Gives the value's origin.
    pub(super) fn check_read(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        notes: NotesOf,
        element: I32,
        (lanes, barrier): (Mask, &str),
        name: Name,
    ) -> I32 {
        let message = || format!("`{}` reads what a shader stored, with no glMemoryBarrier({barrier}) since", name());
        let site = self.site(lowering, id, lanes & notes.is_unfenced(element) & !barrier.is_empty(), message, None);
        self.fault(lowering, Kind::Barrier, site, &[]);
        self.undefined(lowering, id, lanes & notes.is_unwritten(element), || {
            format!("`{}` reads storage that was never written", name())
        })
    }

    /// Gives each buffer that the words may be in, with the lanes in which they are inside it.
    fn check_bounds(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        words: &Words,
        name: Name,
    ) -> Vec<(NotesOf, Mask)> {
        let last = words.first + worst(words.offsets.iter().copied());
        let check = |(&(window, lanes), &slot): (&(crate::ir::Window, Mask), &usize)| {
            let is_inside = last.lt_unsigned(window.bytes() >> 2);
            let details = (": it ends at byte {}, and the buffer has {}", Type::UINT);
            let site = self.site(
                lowering,
                id,
                lanes & !is_inside,
                || format!("`{}` lies outside its buffer", name()),
                Some(details),
            );
            self.fault(lowering, Kind::Outside, site, &[(last + 1) << 2, window.bytes()]);
            (self.journal.notes(Resource::Storage(slot)), lanes & is_inside)
        };
        words.windows.iter().zip(&words.slots).map(check).collect()
    }

    /// `slot` is that of the variable, unless it is in a buffer.
    pub(super) fn check_load(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        words: &Words,
        slot: Option<usize>,
    ) -> Vec<I32> {
        let (module, is_shared) = (lowering.module(), is_shared(lowering, slot));
        self.check_words(lowering, id, words, (is_shared, "GL_SHADER_STORAGE_BARRIER_BIT"), &|| plain_name(module, id))
    }

    fn check_words(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        words: &Words,
        (is_shared, barrier): (bool, &str),
        name: Name,
    ) -> Vec<I32> {
        if let Some(marks) = marks_of(lowering, words, is_shared) {
            let origin = |mark: I32| {
                self.undefined(lowering, id, mark.eq(0), || format!("`{}` is read before it is set", name()))
            };
            return marks.load().into_iter().map(origin).collect();
        }
        let buffers = self.check_bounds(lowering, id, words, name);
        let origin = |&offset: &I32| {
            worst(buffers.iter().map(|&(notes, lanes)| {
                self.check_read(lowering, id, notes, words.first + offset, (lanes, barrier), name)
            }))
        };
        words.offsets.iter().map(origin).collect()
    }

    pub(super) fn check_store(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        words: &Words,
        slot: Option<usize>,
    ) {
        let (module, is_shared) = (lowering.module(), is_shared(lowering, slot));
        self.note_store(lowering, id, words, is_shared, &|| plain_name(module, id));
    }

    fn note_store(&mut self, lowering: &mut Lowering, id: ExpressionId, words: &Words, is_shared: bool, name: Name) {
        let writers = lowering.writers();
        if let Some(marks) = marks_of(lowering, words, is_shared) {
            return marks.store(&vec![1.into(); words.offsets.len()], writers);
        }
        let mut offsets = words.offsets.clone();
        offsets.sort_by_key(|offset| offset.constant());
        let elements: Vec<I32> = offsets.into_iter().map(|offset| words.first + offset).collect();
        for (notes, lanes) in self.check_bounds(lowering, id, words, name) {
            notes.note_stores(&elements, lanes & writers);
        }
    }

    /// Atomics are coherent among themselves, and need no barrier.
    pub(super) fn check_atomic(&mut self, lowering: &mut Lowering, id: ExpressionId, word: &Words, changes: bool) {
        use crate::glsl::builtins::Builtin::AtomicExchange;
        let (name, is_shared) = (first_operand(lowering, id), word.slots.is_empty());
        let barrier = if changes { "" } else { "GL_ATOMIC_COUNTER_BARRIER_BIT" };
        let origins = self.check_words(lowering, id, word, (is_shared, barrier), &|| name.clone());
        if changes {
            if !matches!(lowering.module()[id].kind, ExpressionKind::Intrinsic(AtomicExchange, _)) {
                self.fault(lowering, Kind::BadOutput, origins[0], &[]);
            }
            self.note_store(lowering, id, word, is_shared, &|| name.clone());
        }
        self.set_origins(lowering, id, origins);
    }

    pub(super) fn check_block(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        blocks: &[(usize, Mask)],
        (first, offsets): (I32, &[usize]),
        value: &[I32],
    ) {
        let (module, mut origins) = (lowering.module(), vec![I32::from(0); offsets.len()]);
        let name = || plain_name(module, id);
        for &(block, lanes) in blocks {
            let notes = self.journal.notes(Resource::UniformBlock(lowering.executable.bases.block + block));
            let last = first + offsets.iter().max().map_or(0, |&last| last as i32);
            let is_inside = last.lt_unsigned(notes.field(offset_of!(Notes, length)));
            let site =
                self.site(lowering, id, lanes & !is_inside, || format!("`{}` lies outside its buffer", name()), None);
            self.fault(lowering, Kind::Outside, site, &[]);
            for (origin, &offset) in origins.iter_mut().zip(offsets) {
                let read = (lanes & is_inside, "GL_UNIFORM_BARRIER_BIT");
                *origin = worst([*origin, self.check_read(lowering, id, notes, first + offset as i32, read, &name)]);
            }
        }
        self.settle(lowering, id, &module[id].ty, value, origins, || format!("`{}` is", name()));
    }

    /// OpenGL 4.5, sections 8.26 and 11.1.3.5.
    fn check_type(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        notes: NotesOf,
        (sampler, lanes): (Sampler, Mask),
        name: &str,
    ) {
        let ty = lowering.module()[id]
            .kind
            .operands()
            .next()
            .map(|first| lowering.module()[first].ty.to_string())
            .unwrap_or_default();
        let numbers = [
            (Notes::FLOATS, Base::Float, "floats"),
            (Notes::INTS, Base::Int, "signed integers"),
            (Notes::UINTS, Base::Uint, "unsigned integers"),
        ];
        let others = numbers.into_iter().filter(|&(_, base, _)| base != sampler.base);
        let mut cases: Vec<_> = others.map(|(flag, _, held)| (notes.has(flag), format!("holds {held}"))).collect();
        cases.push(match sampler.shadow {
            true => (
                notes.has(Notes::FLOATS) & !notes.has(Notes::COMPARES),
                "holds no depths, or has GL_TEXTURE_COMPARE_MODE off".into(),
            ),
            false => (notes.has(Notes::COMPARES), "has GL_TEXTURE_COMPARE_MODE on".into()),
        });
        for (applies, fact) in cases {
            let site = self.site(
                lowering,
                id,
                applies & lanes,
                || format!("`{name}` has the type {ty}, but its texture {fact}"),
                None,
            );
            self.fault(lowering, Kind::Mismatch, site, &[]);
        }
    }

    fn check_inside(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        is_outside: Mask,
        coords: &[I32],
        name: &str,
    ) {
        let details = (if coords.len() == 1 { ", at {}" } else { ", at x = {}, y = {}" }, Type::INT);
        let site =
            self.site(lowering, id, is_outside, || format!("a texel outside `{name}` is accessed"), Some(details));
        self.fault(lowering, Kind::Outside, site, coords);
    }

    /// A bad coordinate finds some texel, so only an undefined one is handed on.
    fn settle_texel(&mut self, lowering: &Lowering, id: ExpressionId, origin: I32, result: &[I32], name: &str) {
        let module = lowering.module();
        let given = self.worst_origin(lowering, module[id].kind.operands());
        let origins = vec![worst([origin, given & given.ge(UNDEFINED).bits()]); result.len()];
        self.settle(lowering, id, &module[id].ty, result, origins, || format!("a texel of `{name}` is"));
    }

    pub(super) fn check_lookup(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        lookup: Lookup,
        operands: &[Vec<I32>],
        result: &[I32],
    ) {
        let (name, mut origin) = (first_operand(lowering, id), I32::from(0));
        for (slot, word) in lowering.texture_slots(lookup) {
            let (notes, lanes) = (
                self.journal.notes(Resource::Texture(lowering.executable.stage, slot)),
                operands[0][0].eq(word as i32),
            );
            if lanes.constant() == Some(false)
                || matches!(lookup.access, Access::Size | Access::Levels | Access::Samples)
            {
                continue;
            }
            if matches!(lookup.access, Access::Implicit | Access::Bias | Access::QueryLod) {
                self.check_derivative(
                    lowering,
                    id,
                    lanes & notes.has(Notes::USES_LOD),
                    &format!("`{name}` is sampled with an implicit derivative"),
                );
            }
            let (index, is_inside) = match lookup.access {
                Access::QueryLod => continue,
                Access::Fetch => lowering.kernel.bindings().locate_fetch(textures::fetch(slot, lookup, operands)),
                _ => {
                    let request = Sample { reading: Reading::Nearest, ..textures::sample(slot, lookup, operands) };
                    (lowering.kernel.bindings().sample(request)[2].bits(), true.into())
                }
            };
            self.check_inside(lowering, id, lanes & !is_inside, &operands[1], &name);
            self.check_type(lowering, id, notes, (lookup.sampler, lanes), &name);
            let site = self.site(
                lowering,
                id,
                lanes & is_inside & notes.is_drawn_to(index),
                || format!("`{name}` samples an image that is being drawn to"),
                None,
            );
            self.fault(lowering, Kind::Feedback, site, &[]);
            let read = (lanes & is_inside & index.ge(0), "GL_TEXTURE_FETCH_BARRIER_BIT");
            origin = worst([origin, self.check_read(lowering, id, notes, index, read, &|| name.clone())]);
        }
        self.settle_texel(lowering, id, origin, result, &name);
    }

    pub(super) fn check_image(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        call: ImageCall,
        operands: &[Vec<I32>],
        result: &[I32],
    ) {
        let (name, mut origin) = (first_operand(lowering, id), I32::from(0));
        for (slot, word) in lowering.image_slots(call).into_iter().filter(|_| call.reads() || call.writes()) {
            let (notes, lanes) = (self.journal.notes(Resource::Image(slot)), operands[0][0].eq(word as i32));
            let (index, is_inside) = lowering.kernel.bindings().locate_texel(image_place(slot, call, operands));
            let is_bound = notes.has(Notes::FLOATS | Notes::INTS | Notes::UINTS);
            let message = || format!("the unit of `{name}` has no image, or one whose level or format does not fit it");
            let site = self.site(lowering, id, lanes & !is_bound, message, None);
            self.fault(lowering, Kind::Mismatch, site, &[]);
            self.check_inside(lowering, id, lanes & is_bound & !is_inside, &operands[1], &name);
            self.check_type(lowering, id, notes, (call.image, lanes), &name);
            if call.reads() {
                let barrier = if call.writes() { "" } else { "GL_SHADER_IMAGE_ACCESS_BARRIER_BIT" };
                origin = worst([
                    origin,
                    self.check_read(lowering, id, notes, index, (lanes & is_inside, barrier), &|| name.clone()),
                ]);
            }
            if call.writes() {
                notes.note_texel_store(index, lanes & is_inside & lowering.writers());
            }
        }
        if call.writes() {
            let replaces = call.access == ImageAccess::Atomic(crate::glsl::builtins::Builtin::AtomicExchange);
            let given = self.worst_origin(lowering, lowering.module()[id].kind.operands());
            self.fault(lowering, Kind::BadOutput, if replaces { given } else { worst([given, origin]) }, &[]);
        }
        self.settle_texel(lowering, id, origin, result, &name);
    }
}
