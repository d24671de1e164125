//! The calls of one stage: what `main` reaches, and whether all of it can be inlined.

use rustc_hash::FxHashMap;

use super::Result;
use super::executable::{Definition, Executable, Slot, signature};
use crate::glsl::limits;
use crate::glsl::tree::{Body, Storage, Traits};

/// What a function comes to with its calls inlined.
#[derive(Clone, Copy, Default)]
struct Cost {
    size: usize,
    depth: usize,
}

/// It holds `None` for the functions that are being visited.
type Costs = FxHashMap<Definition, Option<Cost>>;

impl Executable {
    /// Finds what is active, and refuses what cannot be inlined.
    pub(super) fn follow_calls(&mut self) -> Result<()> {
        let mut costs = FxHashMap::default();
        let Cost { mut size, mut depth } = self.cost(self.main, &mut costs, 0)?;
        for (index, unit) in self.units.iter().enumerate() {
            let prologue = self.body_cost(index, &unit.module.prologue, &mut costs, 0)?;
            (size, depth) = (size + prologue.size, depth.max(prologue.depth));
        }
        let reached = costs.keys().map(|&definition| (&self.units[definition.unit], self.function(definition).1));
        let bodies: Vec<_> = reached.chain(self.units.iter().map(|unit| (unit, &unit.module.prologue))).collect();
        let traits = bodies.iter().map(|(_, body)| body.traits).collect();
        let streams = 1 + bodies.iter().map(|(_, body)| body.streams).max().unwrap_or(0);
        let active: Vec<_> =
            bodies.iter().flat_map(|(unit, body)| body.globals.iter().map(|id| unit.slots[id.0])).collect();
        (self.traits, self.streams, self.depth) = (traits, streams, depth);
        active.into_iter().for_each(|index| self.slots[index].active = true);
        // Programs expect to find a uniform that they gave an initial value, used or not.
        for Slot { variable, active, .. } in &mut self.slots {
            *active |= variable.storage == Storage::Uniform && variable.has_initializer;
        }
        // GLSL 4.50, section 4.8.1: it must agree with a shader that is exact for some other reason.
        if self.slots.iter().any(|Slot { variable, .. }| variable.invariant && variable.storage == Storage::Output) {
            self.traits |= Traits::EXACT;
        }
        size += self
            .slots
            .iter()
            .filter(|slot| slot.active && slot.variable.storage != Storage::Buffer)
            .map(|slot| slot.variable.full_type().components())
            .sum::<usize>();
        if size > limits::INLINED_SIZE {
            return Err(self.too_large());
        }
        self.size = size;
        // Recursion is an error even in functions that never run.
        let defined = self.units.iter().flat_map(|unit| unit.definitions.iter().flatten());
        for &definition in defined {
            self.refuse_recursion(definition, &mut costs, 0)?;
        }
        Ok(())
    }

    fn too_large(&self) -> String {
        format!("the {} shader exceeds the limit of {} operations once inlined", self.stage, limits::INLINED_SIZE)
    }

    /// The cost, if it is known already. Otherwise the visit begins.
    fn visit(&self, definition: Definition, costs: &mut Costs, depth: usize) -> Result<Option<Cost>> {
        if depth > limits::NESTING {
            return Err(format!("calls exceed the nesting limit of {}", limits::NESTING));
        }
        match costs.get(&definition) {
            Some(None) => Err(format!("`{}` is recursive", signature(self.function(definition).0))),
            Some(known) => Ok(*known),
            None => Ok(costs.insert(definition, None).flatten()),
        }
    }

    fn refuse_recursion(&self, definition: Definition, costs: &mut Costs, depth: usize) -> Result<()> {
        if self.visit(definition, costs, depth)?.is_none() {
            let definitions = &self.units[definition.unit].definitions;
            for &callee in self.function(definition).1.calls.iter().flat_map(|call| &definitions[call.0]) {
                self.refuse_recursion(callee, costs, depth + 1)?;
            }
            costs.insert(definition, Some(Cost::default()));
        }
        Ok(())
    }

    fn cost(&self, definition: Definition, costs: &mut Costs, depth: usize) -> Result<Cost> {
        if let Some(known) = self.visit(definition, costs, depth)? {
            return Ok(known);
        }
        let cost = self.body_cost(definition.unit, self.function(definition).1, costs, depth)?;
        costs.insert(definition, Some(cost));
        Ok(cost)
    }

    fn body_cost(&self, unit: usize, body: &Body, costs: &mut Costs, depth: usize) -> Result<Cost> {
        let unit = &self.units[unit];
        let mut total = Cost { size: body.size, depth: body.depth };
        for &call in &body.calls {
            if unit.definitions[call.0].is_empty() {
                return Err(format!(
                    "`{}` is called, but no {} shader defines it",
                    signature(&unit.module[call]),
                    self.stage
                ));
            }
            for &definition in &unit.definitions[call.0] {
                let callee = self.cost(definition, costs, depth + 1)?;
                total = Cost { size: total.size + callee.size, depth: total.depth.max(body.depth + callee.depth) };
                if total.size > limits::INLINED_SIZE {
                    return Err(self.too_large());
                }
            }
        }
        if total.depth > limits::INLINED_DEPTH {
            return Err(format!(
                "the {} shader exceeds the depth limit of {} once inlined",
                self.stage,
                limits::INLINED_DEPTH
            ));
        }
        Ok(total)
    }
}
