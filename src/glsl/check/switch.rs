//! `switch` and its labels.

use rustc_hash::FxHashSet;

use super::*;

/// A `switch` whose body is being read.
pub struct Open {
    selector: ExpressionId,
    labels: FxHashSet<Option<i32>>,
    /// Of the scope of its body.
    depth: usize,
    locals: Vec<VariableId>,
}

impl Checker<'_> {
    pub fn begin_switch(&mut self, at: Position, selector: ExpressionId) -> Result<()> {
        if !matches!(*self.type_of(selector), Type::INT | Type::UINT) {
            fail!(at, "`switch` needs `int` or `uint`, not `{}`", self.type_of(selector));
        }
        self.check_readable(at, selector)?;
        self.scopes.enter();
        self.switches.push(Open {
            selector,
            labels: FxHashSet::default(),
            depth: self.scopes.depth(),
            locals: Vec::new(),
        });
        Ok(())
    }

    /// `None` is `default`.
    pub fn case_label(&mut self, at: Position, value: Option<ExpressionId>) -> Result<Option<i32>> {
        let innermost = self.switches.len() - 1;
        let ty = self.type_of(self.switches[innermost].selector);
        let fits = |value| self.type_of(value) == ty || self.allows(Feature::RankedConversions);
        let label = value.and_then(|value| self.integer_of(value).filter(|_| fits(value))).map(|value| value as i32);
        if label.is_none() && value.is_some() {
            fail!(at, "this label must be a constant `{ty}`");
        }
        if !self.switches[innermost].labels.insert(label) {
            fail!(at, "the `switch` has this label already");
        }
        self.charge_label();
        Ok(label)
    }

    pub fn end_switch(&mut self, cases: Vec<Case>) -> StatementId {
        self.scopes.leave();
        let Open { selector, locals, .. } = self.switches.pop().expect("a switch is open");
        self.statement(Statement::Switch(Switch { selector, locals, cases }))
    }

    /// The statement that brings a local variable to life, unless a `switch` does that for it.
    pub(super) fn declare_local(
        &mut self,
        at: Position,
        id: VariableId,
        value: Option<ExpressionId>,
    ) -> Result<Option<StatementId>> {
        let Some(open) = self.switches.last_mut().filter(|open| open.depth == self.scopes.depth()) else {
            return Ok(Some(self.statement(Statement::Declare(id, value))));
        };
        open.locals.push(id);
        let Some(value) = value else { return Ok(None) };
        let target = self.read_variable(at, id)?;
        let assignment = ExpressionKind::Assign { target, operation: None, value, yields_old: false };
        let assignment = self.add(at, assignment, self.type_of(value).clone())?;
        Ok(Some(self.statement(Statement::Evaluate(assignment))))
    }
}
