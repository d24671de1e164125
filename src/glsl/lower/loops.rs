//! Loops: unrolled where they are short and counted, unmasked where all lanes turn together, and always finite.

use super::Lowering;
use super::control::Carried;
use super::effects::Effects;
use super::observe::Event;
use crate::glsl::tree::{ExpressionId, ExpressionKind, Loop, StatementId, VariableId};
use crate::ir::{self, I32, Lanes, Mask, Var};

/// The weight of a plain condition and step, which unrolling folds away.
const USUAL_HEADER: usize = 4;

impl Lowering<'_> {
    pub(super) fn repeat(&mut self, id: StatementId, turns: &Loop) {
        let entry = self.mask;
        let effects = self.survey.statement(self.frame.unit, id);
        let body = self.survey.statement(self.frame.unit, turns.body);
        let outer_continued = std::mem::replace(&mut self.frame.continued, Var::new(false.into()));
        let outer_broken = self.frame.broken.take();
        self.observe(Event::LoopBegins(id));
        let header = [turns.condition, turns.step].into_iter().flatten();
        let header = header.map(|part| self.survey.expression(self.frame.unit, part).weight);
        let turn_weight = header.fold(0, usize::saturating_add).saturating_sub(USUAL_HEADER);
        let turn_weight = turn_weight.saturating_add(body.weight).max(1);
        match self.unobserved(|this| this.count_turns(turns, &body, turn_weight)) {
            Some(count) => {
                self.unrolling_budget = self.unrolling_budget.saturating_sub(count.saturating_mul(turn_weight));
                for _ in 0..count {
                    self.enter_turn(turns);
                    self.turn(turns, &body, true);
                }
                // The count was only a forecast, so whatever does not fold away here goes on in a real loop.
                let lanes = self.mask;
                self.enter_turn(turns);
                if std::mem::replace(&mut self.mask, lanes).constant() != Some(false) {
                    self.roll(turns, &effects, &body);
                }
            }
            None => self.roll(turns, &effects, &body),
        }
        (self.frame.continued, self.frame.broken) = (outer_continued, outer_broken);
        self.mask = if effects.returns { entry & !self.frame.returned.get() } else { entry };
        self.observe(Event::LoopEnds);
    }

    /// Forecasts the turns of a loop that is worth unrolling, by running its step alone.
    fn count_turns(&mut self, turns: &Loop, body: &Effects, turn_weight: usize) -> Option<usize> {
        const MOST_TURNS: usize = 64;
        const MOST_WEIGHT: usize = 1500;
        let module = self.module();
        let condition =
            turns.condition.filter(|&condition| !module[condition].has_effects && turns.declaration.is_none())?;
        let step = turns.step?;
        let ExpressionKind::Assign { target, value, .. } = module[step].kind else { return None };
        let ExpressionKind::Variable(counter) = module[target].kind else { return None };
        if self.live[self.slot_of(counter)].is_none()
            || module[value].has_effects
            || body.writes_to(self.slot_of(counter))
            || self.unrolling_budget == 0
        {
            return None;
        }
        let counter = self.whole(self.slot_of(counter));
        let start = self.load(&counter);
        let mut count = None;
        for turn in 0..=MOST_TURNS.min(MOST_WEIGHT / turn_weight).max(1) {
            match self.test(condition).constant() {
                Some(true) => drop(self.evaluate(step)),
                ended => {
                    count = ended.map(|_| turn);
                    break;
                }
            }
        }
        self.store(&counter, &start);
        count
    }

    /// Drops the lanes that fail the loop's condition.
    fn enter_turn(&mut self, turns: &Loop) {
        turns.declaration.into_iter().for_each(|declaration| self.statement(declaration));
        if let Some(condition) = turns.condition.filter(|_| self.mask.constant() != Some(false)) {
            self.mask = self.test(condition) & self.mask;
        }
    }

    /// The body and the step.
    fn turn(&mut self, turns: &Loop, body: &Effects, may_skip: bool) {
        let lanes = self.mask;
        self.observe(Event::Turn);
        self.frame.continued.set(false.into());
        if may_skip && (body.breaks || body.returns) {
            self.mask = self.branch(lanes, turns.body);
        } else {
            self.scoped(|this| this.statement(turns.body));
        }
        self.mask = if body.breaks || body.returns { self.mask | self.frame.continued.get() } else { lanes };
        let Some(step) = turns.step.filter(|_| self.mask.constant() != Some(false)) else { return };
        // The lanes that have left never see the counters again, so the step need not spare theirs.
        for counter in turns.counters.clone() {
            let slot = self.slot_of(VariableId(counter));
            if let Some(live) = &mut self.live[slot] {
                live.owners = self.mask;
            }
        }
        self.evaluate(step);
    }

    /// Marks a counter that starts the same in all lanes and moves by the same step.
    fn share_counter(&mut self, turns: &Loop, body: &Effects) -> Option<()> {
        let module = self.module();
        let ExpressionKind::Assign { target, value, .. } = module[turns.step?].kind else { return None };
        let ExpressionKind::Variable(counter) = module[target].kind else { return None };
        let slot = self.slot_of(counter);
        let plain_condition =
            turns.declaration.is_none() && turns.condition.is_none_or(|test| !module[test].has_effects);
        let steady = |id: ExpressionId| {
            let kind = &module[id].kind;
            matches!(kind, ExpressionKind::Constant(_))
                || matches!(*kind, ExpressionKind::Variable(step) if self.is_shared(id) && !body.writes_to(self.slot_of(step)))
        };
        let shared = turns.counters.contains(&counter.0) && plain_condition && !body.writes_to(slot);
        (shared && self.is_shared(target) && steady(value)).then_some(())?;
        self.live[slot].as_mut()?.shared = true;
        Some(())
    }

    /// Whether an expression is the same in all lanes on every turn.
    fn stays_shared(&self, id: ExpressionId, body: &Effects) -> bool {
        let kind = &self.module()[id].kind;
        let is_written = matches!(*kind, ExpressionKind::Variable(variable) if body.writes_to(self.slot_of(variable)));
        !is_written && self.is_shared(id) && kind.operands().all(|operand| self.stays_shared(operand, body))
    }

    fn roll(&mut self, turns: &Loop, effects: &Effects, body: &Effects) {
        let has_counter = self.share_counter(turns, body).is_some();
        let is_even = has_counter && turns.tests_first && !(body.breaks || body.returns || body.discards);
        let condition = turns.condition.filter(|&condition| is_even && self.stays_shared(condition, body));
        let lanes = self.mask & self.kernel.active() & !self.discarded.get() & self.fuel.get().gt(0);
        let carried = self.carry(effects);
        self.has_loop = true;
        self.open_loops += 1;
        match condition {
            Some(condition) => self.roll_together(turns, body, &carried, condition, lanes),
            None => self.roll_by_lane(turns, body, &carried, lanes),
        }
        self.open_loops -= 1;
        self.arrive(carried);
    }

    /// All lanes take the same turns, so none needs a mask of its own, and they pay at the end.
    fn roll_together(&mut self, turns: &Loop, body: &Effects, carried: &Carried, condition: ExpressionId, lanes: Mask) {
        let taken = Var::new(I32::from(0));
        ir::if_any(lanes, || {
            ir::repeat(|| {
                self.unpack(carried);
                ir::break_if_none(self.test(condition) & taken.get().lt(self.kernel.loop_budget()));
                taken.set(taken.get() + 1);
                self.turn(turns, body, false);
                self.pack(carried);
            });
        });
        // As in `roll_by_lane`, the outermost loop has turns of its own.
        let left = match self.open_loops {
            1 => taken.get().lt(self.kernel.loop_budget()).select(self.fuel.get(), 0.into()),
            _ => (self.fuel.get() - taken.get()).max(0),
        };
        self.fuel.set_where(lanes, left);
    }

    /// A loop within another charges each lane for each turn. The outermost need only count its own.
    fn roll_by_lane(&mut self, turns: &Loop, body: &Effects, carried: &Carried, lanes: Mask) {
        let (looping, taken, is_outermost) = (Var::new(lanes), Var::new(I32::from(0)), self.open_loops == 1);
        ir::repeat(|| {
            self.unpack(carried);
            self.mask = looping.get();
            self.scoped(|this| {
                if turns.tests_first {
                    this.enter_turn(turns);
                    this.pack(carried);
                }
                this.mask = if body.discards { this.mask & !this.discarded.get() } else { this.mask };
                if is_outermost {
                    this.count_turn(taken)
                } else {
                    this.spend_fuel()
                }
                this.turn(turns, body, false);
                if !turns.tests_first {
                    this.enter_turn(turns);
                }
            });
            self.pack(carried);
            looping.set(self.mask);
        });
    }

    /// Ends the loop if no lane is left in it, or after its last allowed turn.
    fn count_turn(&mut self, taken: Var<I32>) {
        let may_go_on = taken.get().lt(self.kernel.loop_budget());
        ir::break_if_none(self.mask);
        ir::if_any(!may_go_on, || self.fuel.set_where(self.mask & !may_go_on, 0.into()));
        ir::break_if_none(may_go_on);
        taken.set(taken.get() + 1);
    }

    /// Charges the current lanes for a turn, and ends the loop unless one can pay.
    fn spend_fuel(&mut self) {
        self.mask = self.mask & self.fuel.get().gt(0);
        ir::break_if_none(self.mask);
        self.fuel.set(self.fuel.get() + self.mask.bits());
    }
}
