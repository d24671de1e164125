//! What a piece of a shader may do, known before it is lowered.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::glsl::builtins::Builtin;
use crate::glsl::link::executable::{Definition, Executable};
use crate::glsl::tree::{Direction, ExpressionId, ExpressionKind, Operation, Statement, StatementId, Storage};

#[derive(Clone, Default)]
pub struct Effects {
    /// Slots that it may assign to, in order.
    pub writes: Vec<usize>,
    /// Roughly the instructions that it takes.
    pub weight: usize,
    /// These two are for the loop or `switch` around it.
    pub breaks: bool,
    pub continues: bool,
    pub returns: bool,
    pub discards: bool,
}

impl Effects {
    pub fn jumps(&self) -> bool {
        self.breaks || self.continues || self.returns
    }

    pub fn writes_to(&self, slot: usize) -> bool {
        self.writes.binary_search(&slot).is_ok()
    }

    fn include(&mut self, other: &Effects) {
        self.writes.extend(&other.writes);
        self.weight = self.weight.saturating_add(other.weight);
        self.breaks |= other.breaks;
        self.continues |= other.continues;
        self.returns |= other.returns;
        self.discards |= other.discards;
    }

    fn settled(mut self) -> Rc<Effects> {
        self.writes.sort_unstable();
        self.writes.dedup();
        Rc::new(self)
    }
}

pub struct Survey<'a> {
    executable: &'a Executable,
    known: FxHashMap<(usize, StatementId), Rc<Effects>>,
}

impl<'a> Survey<'a> {
    pub fn new(executable: &'a Executable) -> Self {
        Self { executable, known: FxHashMap::default() }
    }

    pub fn statement(&mut self, unit: usize, id: StatementId) -> Rc<Effects> {
        const TYPICAL_TURNS: usize = 8;
        if let Some(known) = self.known.get(&(unit, id)) {
            return known.clone();
        }
        let statement = &self.executable.units[unit].module[id];
        let (expressions, statements) = match *statement {
            Statement::Evaluate(value) => ([Some(value), None], vec![]),
            Statement::Declare(_, value) | Statement::Return(value) => ([value, None], vec![]),
            Statement::Block(ref statements) => ([None; 2], statements.clone()),
            Statement::If { condition, then, otherwise } => {
                ([Some(condition), None], otherwise.into_iter().chain([then]).collect())
            }
            Statement::Loop(ref turns) => {
                ([turns.condition, turns.step], turns.declaration.into_iter().chain([turns.body]).collect())
            }
            Statement::Switch(ref switch) => {
                ([Some(switch.selector), None], switch.cases.iter().map(|case| case.body).collect())
            }
            Statement::Break | Statement::Continue | Statement::Discard => ([None; 2], vec![]),
        };
        let mut effects = Effects::default();
        for expression in expressions.into_iter().flatten() {
            self.add_expression(unit, expression, &mut effects);
            self.add_bulk(unit, expression, &mut effects);
        }
        statements.into_iter().for_each(|statement| effects.include(&self.statement(unit, statement)));
        match statement {
            Statement::Break => effects.breaks = true,
            Statement::Continue => effects.continues = true,
            Statement::Return(_) => effects.returns = true,
            Statement::Discard => effects.discards = true,
            Statement::Switch(_) => effects.breaks = false,
            Statement::Loop(_) => {
                (effects.breaks, effects.continues) = (false, false);
                effects.weight = effects.weight.saturating_add(4).saturating_mul(TYPICAL_TURNS);
            }
            _ => {}
        }
        self.known.entry((unit, id)).insert_entry(effects.settled()).get().clone()
    }

    pub fn expression(&mut self, unit: usize, id: ExpressionId) -> Rc<Effects> {
        let mut effects = Effects::default();
        self.add_expression(unit, id, &mut effects);
        effects.settled()
    }

    pub fn call(&mut self, callee: Definition) -> Rc<Effects> {
        let mut effects = Effects::default();
        self.add_call(callee, &mut effects);
        effects.settled()
    }

    fn add_expression(&mut self, unit: usize, id: ExpressionId, effects: &mut Effects) {
        use Builtin::*;
        const STORE_WEIGHT: usize = 12;
        const INTRINSIC_WEIGHT: usize = 40;
        let executable = self.executable;
        let own = &executable.units[unit];
        let expression = &own.module[id];
        expression.kind.operands().for_each(|operand| self.add_expression(unit, operand, effects));
        if !matches!(expression.kind, ExpressionKind::Index(..) | ExpressionKind::Field(..) | ExpressionKind::Length(_))
        {
            expression.kind.operands().for_each(|operand| self.add_bulk(unit, operand, effects));
        }
        let slot_of = |target| own.module.root_variable(target).map(|variable| own.slots[variable.0]);
        let each = match &expression.kind {
            ExpressionKind::Assign { target, .. } => {
                effects.writes.extend(slot_of(*target));
                if slot_of(*target).is_some_and(|slot| executable.slots[slot].variable.storage.is_memory()) {
                    STORE_WEIGHT
                } else {
                    1
                }
            }
            ExpressionKind::Call(function, arguments) => {
                let parameters = own.module[*function].parameters.iter().zip(arguments);
                let outputs = parameters.filter(|(parameter, _)| parameter.direction != Direction::In);
                effects.writes.extend(outputs.filter_map(|(_, &argument)| slot_of(argument)));
                own.definitions[function.0].iter().for_each(|&callee| self.add_call(callee, effects));
                0
            }
            ExpressionKind::Split(builtin, operands) => {
                effects
                    .writes
                    .extend(operands.iter().rev().take(builtin.outputs()).filter_map(|&target| slot_of(target)));
                2
            }
            ExpressionKind::Intrinsic(..) | ExpressionKind::Image(..) => {
                effects.weight = effects.weight.saturating_add(INTRINSIC_WEIGHT);
                0
            }
            ExpressionKind::Lookup(..) => 20,
            ExpressionKind::Operate(Operation::Construct, _) => 0,
            ExpressionKind::Operate(Operation::Builtin(builtin), _) => match builtin {
                Sin | Cos | Tan | Asin | Acos | Atan | Pow | Exp | Log | Exp2 | Log2 => 16,
                Sinh | Cosh | Tanh | Asinh | Acosh | Atanh => 24,
                Sqrt | InverseSqrt | Length | Distance | Normalize | Refract | SmoothStep | Mod => 6,
                _ if builtin.is_noise() => 200,
                _ => 2,
            },
            ExpressionKind::Operate(..) | ExpressionKind::Conditional(..) => 1,
            _ => 0,
        };
        effects.weight = effects.weight.saturating_add(each * expression.ty.components());
    }

    /// Reading the whole of a large value is work in itself, which unrolling must not multiply.
    fn add_bulk(&self, unit: usize, id: ExpressionId, effects: &mut Effects) {
        const LARGE: usize = 256;
        let components = self.executable.units[unit].module[id].ty.components();
        effects.weight = effects.weight.saturating_add(if components > LARGE { components } else { 0 });
    }

    fn add_call(&mut self, callee: Definition, effects: &mut Effects) {
        let executable = self.executable;
        for &statement in &executable.function(callee).1.statements {
            let body = self.statement(callee.unit, statement);
            effects
                .writes
                .extend(body.writes.iter().filter(|&&slot| executable.slots[slot].variable.storage != Storage::Local));
            effects.weight = effects.weight.saturating_add(body.weight);
            effects.discards |= body.discards;
        }
    }
}
