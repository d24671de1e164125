//! Loops: unrolled where they are short and counted, unmasked where all lanes turn together, and always finite.

use super::Lowering;
use super::effects::Effects;
use crate::glsl::tree::{ExpressionId, ExpressionKind, Loop, StatementId, VariableId};
use crate::ir::{self, Lanes, Mask, Var};

impl Lowering<'_> {
    pub(super) fn repeat(&mut self, id: StatementId, turns: &Loop) {
        let entry = self.mask;
        let effects = self.survey.statement(self.frame.unit, id);
        let body = self.survey.statement(self.frame.unit, turns.body);
        let outer_continued = std::mem::replace(&mut self.frame.continued, Var::new(false.into()));
        let outer_broken = self.frame.broken.take();
        match self.count_turns(turns, &body) {
            Some(count) => {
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
    }

    /// Forecasts the turns of a loop that is worth unrolling, by running its step alone.
    fn count_turns(&mut self, turns: &Loop, body: &Effects) -> Option<usize> {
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
            || ir::instruction_count() > self.unroll_until
        {
            return None;
        }
        let counter = self.whole(self.slot_of(counter));
        let start = self.load(&counter);
        let mut count = None;
        for turn in 0..=MOST_TURNS.min(MOST_WEIGHT / body.weight.max(1)).max(1) {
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

    fn roll(&mut self, turns: &Loop, effects: &Effects, body: &Effects) {
        let entry = self.mask;
        let counter = self.share_counter(turns, body);
        self.has_loop = true;
        let (carried, looping) = (self.carry(effects), Var::new(entry));
        let wanted = self.kernel.active() & !self.discarded.get();
        ir::repeat(|| {
            self.unpack(&carried);
            let together = counter.is_some()
                && !(body.breaks || body.returns)
                && turns.condition.is_some_and(|condition| self.is_shared(condition));
            self.mask = looping.get();
            self.scoped(|this| {
                if turns.tests_first {
                    this.enter_turn(turns);
                    this.pack(&carried);
                }
                this.spend_fuel(if effects.discards { wanted & !this.discarded.get() } else { wanted });
                if together {
                    this.mask = entry;
                }
                this.turn(turns, body, false);
                if !turns.tests_first {
                    this.enter_turn(turns);
                }
            });
            self.pack(&carried);
            looping.set(self.mask);
        });
        self.unpack(&carried);
    }

    /// Charges the current lanes for a turn, and ends the loop unless one that is `wanted` can pay.
    fn spend_fuel(&mut self, wanted: Mask) {
        self.mask = self.mask & wanted & self.fuel.get().gt(0);
        ir::break_if_none(self.mask);
        self.fuel.set(self.fuel.get() + self.mask.bits());
    }
}
