//! Has one invocation write down what it does.

use std::mem::offset_of;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::naming::{self, HOLE};
use super::narrate::{FIRST_TURNS, MOST_WORDS, Role, Step};
use super::{Event, Observer};
use crate::glsl::Type;
use crate::glsl::builtins::{Access, ImageAccess, Lookup};
use crate::glsl::link::executable::Definition;
use crate::glsl::lower::interface::is_written_output;
use crate::glsl::lower::{Lowering, textures};
use crate::glsl::source::Position;
use crate::glsl::tree::{Direction, ExpressionId, ExpressionKind, Storage};
use crate::ir::{self, Atomic, F32, I32, Lanes, Mask, Var};
use crate::pipeline::journal::{Journal, Page};
use crate::pipeline::shader::{Reading, Sample};

type Values = Vec<(Type, Vec<I32>)>;

struct OpenLoop {
    at: Position,
    turns: Var<I32>,
    /// Where the entries of the first folded turn start. Each later turn writes over them.
    fold: Var<I32>,
}

pub struct Tracer {
    journal: Journal,
    steps: Arc<Mutex<Vec<Step>>>,
    /// The traced invocation's lane.
    chosen: Mask,
    length: Var<I32>,
    loops: Vec<OpenLoop>,
    /// The latest value of each index, by unit and expression.
    indices: FxHashMap<(usize, ExpressionId), I32>,
}

impl Tracer {
    pub(in crate::glsl::lower) fn new(lowering: &mut Lowering, steps: Arc<Mutex<Vec<Step>>>) -> Tracer {
        let journal = Journal::open();
        let wanted = [0, 1, 2].map(|axis| journal.given(offset_of!(Page, wanted) + 4 * axis));
        let parts = lowering.invocation().into_iter().zip(wanted);
        let matches = parts.fold(lowering.kernel.real(), |all, (own, wanted)| all & own.eq(wanted));
        let number = journal.combine((offset_of!(Page, matches) as i32).into(), Atomic::Add, 1.into(), matches);
        let chosen = matches & number.eq(journal.given(offset_of!(Page, wanted_match)));
        let tracer = Tracer {
            journal,
            steps,
            chosen,
            length: Var::new(0.into()),
            loops: Vec::new(),
            indices: FxHashMap::default(),
        };
        for (index, slot) in lowering.executable.slots.iter().enumerate() {
            if slot.active && slot.variable.storage == Storage::Input {
                let values = whole(lowering, index);
                tracer.record(lowering, Role::Input, None, format!("in {} = {HOLE}", slot.variable.name), values);
            }
        }
        tracer
    }

    fn lanes(&self, lowering: &Lowering) -> Mask {
        lowering.mask & self.chosen & !lowering.discarded.get()
    }

    fn record(&self, lowering: &Lowering, role: Role, at: Option<Position>, text: String, values: Values) {
        let (lanes, mut steps) = (self.lanes(lowering), self.steps.lock());
        let mut words = vec![I32::from(steps.len() as i32)];
        words.extend(values.iter().flat_map(|(_, value)| value.iter().take(MOST_WORDS)));
        let line = at.map(|at| lowering.module().listing.quote(at));
        steps.push(Step { role, line, text, types: values.into_iter().map(|(ty, _)| ty).collect() });
        ir::if_any(lanes, || self.journal.write_entry(self.length.get(), &words, lanes));
        self.length.set_where(lanes, self.length.get() + words.len() as i32);
    }

    /// The name of a place, with a hole and a value for each index.
    fn name(&self, lowering: &Lowering, id: ExpressionId) -> (String, Values) {
        let mut values = Values::new();
        let name = naming::name(lowering.module(), id, &mut |index| {
            values
                .push((Type::INT, vec![self.indices.get(&(lowering.frame.unit, index)).copied().unwrap_or(0.into())]));
            HOLE.into()
        });
        (name, values)
    }

    fn tell_value(&self, lowering: &Lowering, role: Role, prefix: &str, id: ExpressionId, value: &[I32]) {
        let (expression, (name, mut values)) = (&lowering.module()[id], self.name(lowering, id));
        values.push((expression.ty.clone(), value.into()));
        self.record(lowering, role, Some(expression.at), format!("{prefix}{name} = {HOLE}"), values);
    }

    /// Tells of an access to the texture or the image that is the first operand of `id`.
    fn tell_access(&self, lowering: &Lowering, id: ExpressionId, coords: &[I32], rest: &str, more: Values) {
        let module = lowering.module();
        let (ExpressionKind::Lookup(_, operands) | ExpressionKind::Image(_, operands)) = &module[id].kind else {
            return;
        };
        let (name, mut values) = self.name(lowering, operands[0]);
        values.push((module[operands[1]].ty.clone(), coords.into()));
        values.extend(more);
        self.record(lowering, Role::Plain, Some(module[id].at), format!("{name} at {HOLE}{rest}"), values);
    }

    fn tell_lookup(
        &self,
        lowering: &Lowering,
        id: ExpressionId,
        lookup: Lookup,
        operands: &[Vec<I32>],
        result: &[I32],
    ) {
        let level = match lookup.access {
            Access::Size | Access::Levels | Access::Samples | Access::QueryLod => return,
            Access::Fetch => (Type::INT, vec![textures::fetch(0, lookup, operands).level]),
            _ => {
                let levels = lowering.texture_slots(lookup).into_iter().map(|(slot, word)| {
                    let request = Sample { reading: Reading::Lod, ..textures::sample(slot, lookup, operands) };
                    (operands[0][0].eq(word as i32), lowering.kernel.bindings().sample(request)[0])
                });
                let level = levels.fold(F32::from(0.0), |other, (chosen, level)| chosen.select(level, other));
                // The logarithm is good to six digits, and filters take fewer.
                (Type::FLOAT, vec![((level * 256.0).round() / 256.0).bits()])
            }
        };
        let values = vec![level, (lowering.module()[id].ty.clone(), result.into())];
        self.tell_access(lowering, id, &operands[1], ", level {}, gives {}", values);
    }

    fn tell_turn(&self, lowering: &Lowering) {
        let (Some(open), lanes) = (self.loops.last(), self.lanes(lowering)) else { return };
        let turn = open.turns.get() + 1;
        open.turns.set_where(lanes, turn);
        open.fold.set_where(lanes & turn.eq(FIRST_TURNS as i32 + 1), self.length.get());
        self.length.set_where(lanes & turn.gt(FIRST_TURNS as i32 + 1), open.fold.get());
        self.record(lowering, Role::Turn, Some(open.at), "turn {}".into(), vec![(Type::INT, vec![turn])]);
    }

    fn tell_entry(&self, lowering: &mut Lowering, definition: Definition) {
        let (function, body) = lowering.executable.function(definition);
        let given = function.parameters.iter().zip(&body.arguments).filter(|pair| pair.0.direction != Direction::Out);
        let (mut names, mut values) = (Vec::new(), Values::new());
        for (_, &variable) in given.filter(|(parameter, _)| !parameter.ty.has_opaque()) {
            names.push(format!("{} = {HOLE}", lowering.module()[variable].name));
            values.extend(whole(lowering, lowering.slot_of(variable)));
        }
        self.record(lowering, Role::Plain, None, format!("{}({})", function.name, names.join(", ")), values);
    }
}

fn whole(lowering: &mut Lowering, slot: usize) -> Values {
    let ty = lowering.executable.slots[slot].variable.full_type();
    let place = lowering.whole(slot).narrow(0, ty.components().min(MOST_WORDS));
    vec![(ty, lowering.load(&place))]
}

impl Observer for Tracer {
    fn see(&mut self, lowering: &mut Lowering, event: Event) {
        let module = lowering.module();
        let on_line = |lowering: &Lowering, statement: crate::glsl::tree::StatementId, text: String, values| {
            self.record(lowering, Role::Plain, module.positions.get(statement.0).copied(), text, values);
        };
        match event {
            Event::Indexed { index, value, .. } => drop(self.indices.insert((lowering.frame.unit, index), value)),
            Event::Read { id, value, .. } if !module[id].ty.has_opaque() => {
                match module.root_variable(id).map(|variable| &module[variable]) {
                    Some(root) if root.storage == Storage::Uniform && !root.is_table() => {
                        self.tell_value(lowering, Role::Input, "uniform ", id, value);
                    }
                    Some(root) if root.storage.is_memory() => {
                        self.tell_value(lowering, Role::Plain, "reads ", id, value)
                    }
                    _ => {}
                }
            }
            Event::Written { target, value, .. } => self.tell_value(lowering, Role::Plain, "", target, value),
            Event::Initialized { statement, variable, .. } => {
                let values = whole(lowering, lowering.slot_of(variable));
                on_line(lowering, statement, format!("{} = {HOLE}", module[variable].name), values);
            }
            Event::LookedUp { id, lookup, operands, result } => {
                self.tell_lookup(lowering, id, lookup, operands, result)
            }
            Event::UsedImage { id, call, operands, .. } if call.access == ImageAccess::Store => {
                let texel = (Type::vector(call.image.base, 4), operands[operands.len() - 1].clone());
                self.tell_access(lowering, id, &operands[1], " gets {}", vec![texel]);
            }
            Event::UsedImage { id, call, operands, result } if call.reads() => {
                self.tell_access(lowering, id, &operands[1], " gives {}", vec![(module[id].ty.clone(), result.into())]);
            }
            Event::Evaluated { id, value } if matches!(module[id].kind, ExpressionKind::Intrinsic(builtin, _) if builtin.is_atomic()) =>
            {
                let values = vec![(module[id].ty.clone(), value.into())];
                self.record(lowering, Role::Plain, Some(module[id].at), "the atomic finds {}".into(), values);
            }
            Event::Branched { statement, on, value } => {
                let text = if module[on].ty == Type::BOOL { "the condition is {}" } else { "the selector is {}" };
                on_line(lowering, statement, text.into(), vec![(module[on].ty.clone(), vec![value])]);
            }
            Event::Jumps(statement, keyword) => on_line(lowering, statement, keyword.into(), Vec::new()),
            Event::Returns { statement, source, value } => {
                on_line(lowering, statement, "returns {}".into(), vec![(module[source].ty.clone(), value.into())]);
            }
            Event::LoopBegins(statement) => {
                let at = module.positions.get(statement.0).copied().unwrap_or(0);
                self.loops.push(OpenLoop { at, turns: Var::new(0.into()), fold: Var::new(0.into()) });
            }
            Event::Turn => self.tell_turn(lowering),
            Event::LoopEnds => {
                if let Some(OpenLoop { at, turns, .. }) = self.loops.pop() {
                    let values = vec![(Type::INT, vec![turns.get()])];
                    self.record(lowering, Role::Plain, Some(at), "the loop ends; turns: {}".into(), values);
                }
            }
            Event::Calls { id, function, .. } => {
                self.record(
                    lowering,
                    Role::Call,
                    Some(module[id].at),
                    format!("calls {}", module[function].name),
                    Vec::new(),
                );
            }
            Event::Entered(definition) if definition != lowering.executable.main => {
                self.tell_entry(lowering, definition)
            }
            Event::Called { .. } => self.record(lowering, Role::Return, None, String::new(), Vec::new()),
            Event::Outputs => {
                for (index, slot) in
                    lowering.executable.slots.iter().enumerate().filter(|(_, slot)| is_written_output(slot))
                {
                    let values = whole(lowering, index);
                    self.record(lowering, Role::Plain, None, format!("out {} = {HOLE}", slot.variable.name), values);
                }
            }
            Event::End => {
                self.journal.words.store((offset_of!(Page, length) as i32).into(), &[self.length.get()], self.chosen)
            }
            _ => {}
        }
    }
}
