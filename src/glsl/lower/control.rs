//! Statements, and the masks and regions that they become.

use super::effects::Effects;
use super::observe::Event;
use super::{Content, Live, Lowering};
use crate::glsl::tree::{Statement, StatementId, Switch};
use crate::ir::{self, I32, Lanes, Mask, Var};

/// Variables on their way across the edge of a region.
pub struct Carried(Vec<Passenger>);

struct Passenger {
    slot: usize,
    vars: Vec<Var<I32>>,
    /// No region further out carries it.
    is_outermost: bool,
}

impl Lowering<'_> {
    pub(super) fn statement(&mut self, id: StatementId) {
        if self.mask.constant() == Some(false) {
            return;
        }
        match &self.module()[id] {
            Statement::Evaluate(expression) => drop(self.evaluate(*expression)),
            &Statement::Declare(variable, source) => {
                let value = source.map(|source| self.evaluate(source));
                self.bind(self.slot_of(variable), value);
                if let Some(source) = source {
                    self.observe(Event::Initialized { statement: id, variable, source });
                }
            }
            Statement::Block(statements) => statements.iter().for_each(|&statement| self.statement(statement)),
            &Statement::If { condition, then, otherwise } => {
                let (test, entry) = (self.test(condition), self.mask);
                self.observe(Event::Branched { statement: id, on: condition, value: test.bits() });
                let after_then = self.branch(entry & test, then);
                let after_otherwise =
                    otherwise.map_or(entry & !test, |otherwise| self.branch(entry & !test, otherwise));
                let jumped = (after_then, after_otherwise) != (entry & test, entry & !test);
                self.mask = if jumped { after_then | after_otherwise } else { entry };
            }
            Statement::Loop(turns) => self.repeat(id, turns),
            Statement::Switch(switch) => self.switch(id, switch),
            Statement::Break => {
                self.observe(Event::Jumps(id, "break"));
                match self.frame.broken {
                    Some(broken) => self.leave(broken),
                    None => self.mask = false.into(),
                }
            }
            Statement::Continue => {
                self.observe(Event::Jumps(id, "continue"));
                self.leave(self.frame.continued);
            }
            &Statement::Return(source) => {
                let value = source.map(|source| self.evaluate(source)).unwrap_or_default();
                self.observe(source.map_or(Event::Jumps(id, "return"), |source| Event::Returns {
                    statement: id,
                    source,
                    value: &value,
                }));
                let lanes = if self.mask == self.frame.entry { true.into() } else { self.mask };
                self.frame.result.iter().zip(value).for_each(|(result, value)| result.set_where(lanes, value));
                self.leave(self.frame.returned);
            }
            Statement::Discard => {
                self.observe(Event::Jumps(id, "discard"));
                self.kernel.discard(self.mask);
                self.discarded.set(self.discarded.get() | self.mask);
            }
        }
    }

    /// Runs the cases in order, each for the lanes that jump to it and those that fall into it.
    fn switch(&mut self, id: StatementId, switch: &Switch) {
        let (selector, entry) = (self.evaluate(switch.selector)[0], self.mask);
        self.observe(Event::Branched { statement: id, on: switch.selector, value: selector });
        self.observe(Event::Decides(switch.selector));
        let labels = || switch.cases.iter().flat_map(|case| &case.labels);
        let unmatched = !labels().flatten().fold(Mask::from(false), |any, &label| any | selector.eq(label));
        let broken = Var::new(Mask::from(false));
        let outer = self.frame.broken.replace(broken);
        let mut falling = Mask::from(false);
        self.scoped(|this| {
            switch.locals.iter().for_each(|&variable| this.bind(this.slot_of(variable), None));
            for case in &switch.cases {
                let jumping = case
                    .labels
                    .iter()
                    .fold(Mask::from(false), |any, label| any | label.map_or(unmatched, |label| selector.eq(label)));
                falling = this.branch(falling | (entry & jumping), case.body);
            }
        });
        self.frame.broken = outer;
        let passed_by = entry & unmatched & labels().all(Option::is_some);
        self.mask =
            if self.survey.statement(self.frame.unit, id).jumps() { falling | broken.get() | passed_by } else { entry };
    }

    /// Moves the current lanes to a set that rejoins later.
    fn leave(&mut self, waiting: Var<Mask>) {
        waiting.set(waiting.get() | self.mask);
        self.mask = false.into();
    }

    /// Runs a statement for some lanes, and returns those that come out at its end.
    pub(super) fn branch(&mut self, lanes: Mask, id: StatementId) -> Mask {
        let effects = self.survey.statement(self.frame.unit, id);
        self.mask = lanes;
        self.skippable(&effects, |this| this.statement(id));
        if effects.jumps() { self.mask } else { lanes }
    }

    /// Emits `body`, in a region that is skipped when no lane needs it if it costs more than a mispredicted branch.
    pub(super) fn skippable(&mut self, effects: &Effects, body: impl FnOnce(&mut Self)) {
        const WORTH_SKIPPING: usize = 24;
        // Each level carries all that the levels inside it assign.
        const DEEPEST: usize = 32;
        match self.mask.constant() {
            Some(false) => return,
            None if effects.weight >= WORTH_SKIPPING && self.open_regions < DEEPEST => {}
            _ => return self.scoped(body),
        }
        let (carried, survivors) = (self.carry(effects), Var::new(self.mask));
        ir::if_any(self.mask, || {
            self.open_regions += 1;
            self.scoped(body);
            self.open_regions -= 1;
            self.pack(&carried);
            survivors.set(self.mask);
        });
        self.arrive(carried);
        self.mask = survivors.get();
    }

    /// Puts the variables that a region may assign into `Var`s.
    pub(super) fn carry(&mut self, effects: &Effects) -> Carried {
        let carry = |&slot: &usize| {
            let Some(Live { content: Content::Values(values), carrier, .. }) = &mut self.live[slot] else {
                return None;
            };
            let is_outermost = carrier.is_none();
            let vars = carrier.get_or_insert_with(|| values.iter().copied().map(Var::new).collect()).clone();
            Some(Passenger { slot, vars, is_outermost })
        };
        let carried = Carried(effects.writes.iter().filter_map(carry).collect());
        self.pack(&carried);
        carried
    }

    /// After the region's end.
    pub(super) fn arrive(&mut self, carried: Carried) {
        self.unpack(&carried);
        for passenger in carried.0.iter().filter(|passenger| passenger.is_outermost) {
            self.live[passenger.slot].iter_mut().for_each(|live| live.carrier = None);
        }
    }

    pub(super) fn pack(&self, carried: &Carried) {
        for Passenger { slot, vars, .. } in &carried.0 {
            if let Some(Live { content: Content::Values(values), .. }) = &self.live[*slot] {
                vars.iter().zip(values).for_each(|(var, &value)| var.set(value));
            }
        }
    }

    pub(super) fn unpack(&mut self, carried: &Carried) {
        for Passenger { slot, vars, .. } in &carried.0 {
            if let Some(live) = &mut self.live[*slot] {
                live.content = Content::Values(vars.iter().map(|var| var.get()).collect());
            }
        }
    }
}
