//! Finds undefined behaviour in a shader.
//!
//! Each scalar has an origin: zero if it is sound, else the site that made it undefined, or NaN or infinite. Programs
//! often make such values and drop them, so one counts only when it reaches an output or decides something. An
//! invocation keeps its first fault of each kind, and reports them at its end.

mod domains;
mod interface;
mod origins;
mod resources;
mod sites;

pub use sites::describe_finding;

use std::mem::offset_of;

use rustc_hash::FxHashMap;

use super::{Event, Observer};
use crate::glsl::lower::Lowering;
use crate::glsl::tree::{ExpressionId, ExpressionKind};
use crate::glsl::{Stage, Type};
use crate::ir::{self, Array, Atomic, I32, Lanes, Mask, Var};
use crate::pipeline::journal::{Finding, Journal, Page, SITES};
use origins::Call;
use sites::{Details, Sites};

/// In an origin: the value is undefined, whatever it looks like.
const UNDEFINED: i32 = 1 << 30;
/// In a variable: nothing has been assigned. Reading it makes an origin of that.
const UNSET: i32 = -1;

#[derive(Clone, Copy)]
enum Kind {
    BadOutput,
    BadDecision,
    Outside,
    Derivative,
    Feedback,
    Barrier,
    Mismatch,
}

const KINDS: usize = Kind::Mismatch as usize + 1;

/// The first of something in each lane: a site, and the values that go with it.
#[derive(Clone, Copy)]
struct First {
    site: Var<I32>,
    details: [Var<I32>; 2],
    is_used: bool,
}

impl First {
    fn new() -> First {
        First { site: Var::new(0.into()), details: [(); 2].map(|()| Var::new(0.into())), is_used: false }
    }

    fn offer(&mut self, lanes: Mask, site: I32, details: &[I32]) {
        let lanes = lanes & self.site.get().eq(0);
        self.is_used |= lanes.constant() != Some(false);
        self.site.set_where(lanes, site);
        self.details.iter().zip(details).for_each(|(var, &value)| var.set_where(lanes, value));
    }
}

pub struct Sanitizer {
    journal: Journal,
    sites: Sites,
    faults: [First; KINDS],
    /// The arguments that were outside a domain, in case that comes to matter.
    bad_arguments: First,
    /// Of the latest value of each expression, by unit.
    origins: FxHashMap<(usize, ExpressionId), Vec<I32>>,
    /// Likewise for the sides of `?:`, whose regions they must leave.
    arms: FxHashMap<(usize, ExpressionId), Vec<Var<I32>>>,
    /// Of each variable by slot, inverted so that they start as `UNSET`.
    variables: FxHashMap<usize, Array>,
    calls: Vec<Call>,
}

impl Sanitizer {
    pub fn new() -> Sanitizer {
        let (sites, origins, arms, variables, calls) = Default::default();
        let (faults, bad_arguments) = ([(); KINDS].map(|()| First::new()), First::new());
        Sanitizer { journal: Journal::open(), sites, faults, bad_arguments, origins, arms, variables, calls }
    }

    /// The number of a site at an expression in some lanes, and zero in the others.
    fn site(
        &mut self,
        lowering: &Lowering,
        id: ExpressionId,
        lanes: Mask,
        message: impl FnOnce() -> String,
        details: Details,
    ) -> I32 {
        match lanes.constant() {
            Some(false) => 0.into(),
            _ => lanes.bits() & self.sites.number(lowering, Some(lowering.module()[id].at), message(), details),
        }
    }

    /// The origin of a value that an expression leaves undefined in some lanes.
    fn undefined(
        &mut self,
        lowering: &Lowering,
        id: ExpressionId,
        lanes: Mask,
        message: impl FnOnce() -> String,
    ) -> I32 {
        self.site(lowering, id, lanes, message, None) | lanes.bits() & UNDEFINED
    }

    /// `site` is zero where there is none.
    fn fault(&mut self, lowering: &mut Lowering, kind: Kind, site: I32, details: &[I32]) {
        if site.constant() != Some(0) {
            self.faults[kind as usize].offer(site.ne(0) & lowering.writers(), site & (SITES as i32 - 1), details);
        }
    }

    /// For the value of an expression that control flow or an address depends on.
    fn require_defined(&mut self, lowering: &mut Lowering, id: ExpressionId) {
        let origin = self.worst_origin(lowering, [id]);
        self.fault(lowering, Kind::BadDecision, origin & origin.ge(UNDEFINED).bits(), &[]);
    }

    fn check_index(&mut self, lowering: &mut Lowering, index: ExpressionId, value: I32, count: usize) {
        self.require_defined(lowering, index);
        if count > 0 {
            let message = || format!("an index is outside an array of {count}");
            let site = self.site(lowering, index, !value.lt_unsigned(count as i32), message, Some((": {}", Type::INT)));
            self.fault(lowering, Kind::Outside, site, &[value]);
        }
    }

    /// GLSL 4.50, section 8.13.1. `lanes` are those in which the derivative makes a difference.
    fn check_derivative(&mut self, lowering: &mut Lowering, id: ExpressionId, lanes: Mask, what: &str) {
        if lowering.executable.stage == Stage::Fragment {
            let present = (lowering.mask & !lowering.discarded.get()).bits();
            let in_pair = present & present.shuffle(present, [1, 0, 3, 2]);
            let is_alone = !Mask::from_bits(in_pair & in_pair.swap_rows());
            let message =
                || format!("{what} under non-uniform control flow: a neighbouring fragment does not get here");
            let site = self.site(lowering, id, is_alone & lanes, message, None);
            self.fault(lowering, Kind::Derivative, site, &[]);
        }
    }

    /// Writes down the faults whose sites no invocation has reported yet.
    fn report(&mut self, lowering: &mut Lowering) {
        let (journal, [x, y, z]) = (self.journal, lowering.invocation());
        for (kind, fault) in self.faults.iter().enumerate().filter(|(_, fault)| fault.is_used) {
            let site = fault.site.get();
            ir::if_any(site.ne(0), || {
                let (place, bit) = ((site >> 3) + offset_of!(Page, reported) as i32, I32::from(1) << (site & 31));
                let seems_new = site.ne(0) & (journal.words.load(place, 1)[0] & bit).eq(0);
                ir::if_any(seems_new, || {
                    let is_new = seems_new & (journal.combine(place, Atomic::Or, bit, seems_new) & bit).eq(0);
                    let words = I32::from(size_of::<Finding>() as i32 / 4);
                    let position =
                        journal.combine((offset_of!(Page, length) as i32).into(), Atomic::Add, words, is_new);
                    let detailed = if kind <= Kind::BadDecision as usize { &self.bad_arguments } else { fault };
                    let (has_details, [first, second]) = (detailed.site.get().eq(site), detailed.details.map(Var::get));
                    let stage = I32::from(lowering.executable.stage as i32);
                    journal.write_entry(position, &[site, x, y, z, stage, has_details.bits(), first, second], is_new);
                });
            });
        }
    }
}

impl Observer for Sanitizer {
    fn see(&mut self, lowering: &mut Lowering, event: Event) {
        match event {
            Event::Evaluated { id, value } => match lowering.module()[id].kind {
                ExpressionKind::Constant(_) => {
                    let origins = vec![0.into(); value.len()];
                    self.settle(lowering, id, &lowering.module()[id].ty, value, origins, || "a constant is".into());
                }
                ExpressionKind::Sequence(_, source) | ExpressionKind::Assign { operation: None, value: source, .. } => {
                    self.set_origins(lowering, id, self.origins_of(lowering, source, value.len()));
                }
                _ => {}
            },
            Event::Operated { id, operation, sources, operands, ty, value } => {
                self.follow_operation(lowering, id, operation, (sources, operands), (ty, value));
            }
            Event::Read { id, place, value } => self.follow_read(lowering, id, place, value),
            Event::ReadBlock { id, blocks, first, offsets, value } => {
                self.check_block(lowering, id, blocks, (first, offsets), value)
            }
            Event::Written { target, place, source, value } => {
                self.follow_write(lowering, target, place, source, value.len())
            }
            Event::Indexed { index, value, count } => self.check_index(lowering, index, value, count),
            Event::Bound { slot, length, is_set } => self.bind(slot, length, is_set.then(|| vec![0.into(); length])),
            Event::Initialized { variable, source, .. } => {
                let length = lowering.module()[source].ty.components();
                self.bind(lowering.slot_of(variable), length, Some(self.origins_of(lowering, source, length)));
            }
            Event::LookedUp { id, lookup, operands, result } => {
                self.check_lookup(lowering, id, lookup, operands, result)
            }
            Event::UsedImage { id, call, operands, result } => self.check_image(lowering, id, call, operands, result),
            Event::Atomic { id, word, changes } => self.check_atomic(lowering, id, word, changes),
            Event::Decides(id) => self.require_defined(lowering, id),
            Event::Arm(id) => self.keep_arm(lowering, id),
            Event::Chose { id, test, arms } => self.follow_choice(lowering, id, test, arms),
            Event::Calls { id, function, arguments } => self.begin_call(lowering, id, function, arguments),
            Event::Entered(definition) => self.enter(lowering, definition),
            Event::Returns { source, .. } => self.follow_return(lowering, source),
            Event::Leaves(definition) => self.leave(lowering, definition),
            Event::Called { id, arguments } => self.end_call(lowering, id, arguments),
            Event::Outputs => self.check_outputs(lowering),
            Event::End => self.report(lowering),
            Event::Branched { .. } | Event::Jumps(..) | Event::LoopBegins(_) | Event::Turn | Event::LoopEnds => {}
        }
    }
}
