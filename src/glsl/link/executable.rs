//! Joins the shaders of one stage: one slot for each variable, one definition for each function.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Result;
use crate::glsl::language::Stage;
use crate::glsl::limits;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{Body, FragCoordLayout, Function, FunctionId, Module, Storage, Variable, settle};
use crate::glsl::types::Type;
use crate::pipeline::shader::{GeometryShape, Interpolation};

/// One shader, and what its names came to mean.
pub struct Unit {
    pub module: Arc<Module>,
    /// By `VariableId`: an index into `Executable::slots`.
    pub slots: Vec<usize>,
    /// By `FunctionId`.
    pub definitions: Vec<Option<Definition>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Definition {
    pub unit: usize,
    pub function: FunctionId,
}

pub struct Slot {
    /// All declarations merged.
    pub variable: Variable,
    /// A global that `main` can reach.
    pub active: bool,
    /// The first word of a uniform, location of an attribute or fragment output, or scalar of a varying. For a member
    /// of a uniform block, its offset in bytes.
    pub location: Option<usize>,
    /// For such a member: the program's number for the first of its blocks.
    pub block: usize,
}

pub struct Executable {
    pub stage: Stage,
    pub units: Vec<Unit>,
    pub slots: Vec<Slot>,
    pub main: Definition,
    pub discards: bool,
    /// Of statements, expressions and calls together, once every call is inlined.
    pub depth: usize,
    /// Scalar operations and variables, once every call is inlined.
    pub size: usize,
    /// The uniform word of the sampler in each texture slot.
    pub samplers: Vec<super::SamplerSlot>,
    pub inspects_floats: bool,
    /// Whether `gl_Position` stands in for `gl_ClipVertex`.
    pub clips_position: bool,
    pub geometry: Option<GeometryShape>,
    pub frag_coord: FragCoordLayout,
    /// The slot and scalar that each `Output::Export` has.
    pub exports: Vec<(usize, usize)>,
    /// By name, and for members of blocks with instance names also by storage.
    globals: FxHashMap<(String, Option<Storage>), usize>,
}

/// What a function comes to with its calls inlined.
#[derive(Clone, Copy, Default)]
struct Cost {
    size: usize,
    depth: usize,
}

impl Executable {
    pub fn join(stage: Stage, modules: &[&Arc<Module>]) -> Result<Self> {
        let mut defined: FxHashMap<String, Definition> = FxHashMap::default();
        for (unit, module) in modules.iter().enumerate() {
            for (index, function) in module.functions.iter().enumerate().filter(|(_, function)| function.body.is_some())
            {
                if defined.insert(signature(function), Definition { unit, function: FunctionId(index) }).is_some() {
                    return Err(format!("two {stage} shaders define `{}`", signature(function)));
                }
            }
        }
        let main = *defined.get("main()").ok_or_else(|| format!("no {stage} shader defines `main`"))?;
        let (units, slots, samplers, globals, geometry, frag_coord, exports) = Default::default();
        let mut executable = Self {
            stage,
            units,
            slots,
            main,
            discards: false,
            depth: 0,
            size: 0,
            samplers,
            inspects_floats: false,
            clips_position: false,
            geometry,
            frag_coord,
            exports,
            globals,
        };
        for &module in modules {
            let slots = module.variables.iter().map(|variable| executable.place(variable)).collect::<Result<_>>()?;
            let definitions = module.functions.iter().map(|function| {
                let found = defined.get(&signature(function)).copied();
                found.filter(|found| agree(function, &modules[found.unit][found.function]))
            });
            executable.units.push(Unit { module: module.clone(), slots, definitions: definitions.collect() });
        }
        super::layouts::settle_layouts(&mut executable)?;
        executable.trace()?;
        Ok(executable)
    }

    pub fn built_in(&self, semantic: Semantic, storage: Storage) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.variable.semantic == Some(semantic) && slot.variable.storage == storage)
    }

    pub fn writes(&self, semantic: Semantic) -> bool {
        self.built_in(semantic, Storage::Output).is_some_and(|slot| slot.variable.written)
    }

    pub fn modules(&self) -> impl Iterator<Item = &Module> {
        self.units.iter().map(|unit| &*unit.module)
    }

    pub fn function(&self, definition: Definition) -> (&Function, &Body) {
        let function = &self.units[definition.unit].module[definition.function];
        (function, function.body.as_ref().expect("a definition has a body"))
    }

    fn place(&mut self, variable: &Variable) -> Result<usize> {
        if variable.storage != Storage::Local {
            let is_scoped = variable.member.as_ref().is_some_and(|member| member.is_scoped);
            let key = (variable.name.clone(), is_scoped.then_some(variable.storage));
            if let Some(&index) = self.globals.get(&key) {
                return merge(&mut self.slots[index].variable, variable).map(|()| index);
            }
            self.globals.insert(key, self.slots.len());
        }
        self.slots.push(Slot { variable: variable.clone(), active: false, location: None, block: 0 });
        Ok(self.slots.len() - 1)
    }

    /// Follows the calls from `main`, to find what is active and to refuse what cannot be inlined.
    fn trace(&mut self) -> Result<()> {
        let mut costs = FxHashMap::default();
        let Cost { mut size, mut depth } = self.cost(self.main, &mut costs, 0)?;
        for (index, unit) in self.units.iter().enumerate() {
            let prologue = self.body_cost(index, &unit.module.prologue, &mut costs, 0)?;
            (size, depth) = (size + prologue.size, depth.max(prologue.depth));
        }
        let reached = costs.keys().map(|&definition| (&self.units[definition.unit], self.function(definition).1));
        let bodies: Vec<_> = reached.chain(self.units.iter().map(|unit| (unit, &unit.module.prologue))).collect();
        let discards = bodies.iter().any(|(_, body)| body.discards);
        let inspects_floats = bodies.iter().any(|(_, body)| body.inspects_floats);
        let active: Vec<_> =
            bodies.iter().flat_map(|(unit, body)| body.globals.iter().map(|id| unit.slots[id.0])).collect();
        (self.discards, self.inspects_floats, self.depth) = (discards, inspects_floats, depth);
        active.into_iter().for_each(|index| self.slots[index].active = true);
        // Programs expect to find a uniform that they gave an initial value, used or not.
        for Slot { variable, active, .. } in &mut self.slots {
            *active |= variable.storage == Storage::Uniform && variable.has_initializer;
        }
        size += self
            .slots
            .iter()
            .filter(|slot| slot.active)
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

    /// `costs` holds `None` for the functions that are being visited.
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
            for callee in self.function(definition).1.calls.iter().filter_map(|call| definitions[call.0]) {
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
            let undefined =
                || format!("`{}` is called, but no {} shader defines it", signature(&unit.module[call]), self.stage);
            let callee = self.cost(unit.definitions[call.0].ok_or_else(undefined)?, costs, depth + 1)?;
            total = Cost { size: total.size + callee.size, depth: total.depth.max(body.depth + callee.depth) };
            if total.size > limits::INLINED_SIZE {
                return Err(self.too_large());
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

type Costs = FxHashMap<Definition, Option<Cost>>;

fn signature(function: &Function) -> String {
    let types: Vec<_> = function.parameters.iter().map(|parameter| parameter.ty.to_string()).collect();
    format!("{}({})", function.name, types.join(", "))
}

/// Whether a prototype and a definition with one signature also agree on the rest.
fn agree(a: &Function, b: &Function) -> bool {
    let mut parameters = a.parameters.iter().zip(&b.parameters);
    a.result.matches(&b.result) && parameters.all(|(a, b)| a.direction == b.direction && a.ty.matches(&b.ty))
}

/// Adds what another shader says of a variable to what is known.
pub fn merge(known: &mut Variable, other: &Variable) -> Result<()> {
    let name = &other.name;
    let conflict = |what: &str| Err(format!("the shaders disagree on the {what} of `{name}`"));
    known.indexed_length = known.indexed_length.max(other.indexed_length);
    match (&known.ty, &other.ty) {
        (Type::Array(a, None), Type::Array(b, _)) if a.matches(b) => known.ty = other.ty.clone(),
        (Type::Array(a, _), Type::Array(b, None)) if a.matches(b) => {}
        (a, b) if a.matches(b) => {}
        (a, b) => return Err(format!("`{name}` is declared both as `{a}` and as `{b}`")),
    }
    if matches!(known.ty, Type::Array(_, Some(length)) if length < known.indexed_length) {
        return Err(format!("`{name}` is `{}`, but is used with index {}", known.ty, known.indexed_length - 1));
    }
    match (&mut known.instances, other.instances) {
        (Some(known), Some(other)) => {
            known.indexed_length = known.indexed_length.max(other.indexed_length);
            if !settle(&mut known.length, other.length) {
                return conflict("size of the block");
            }
        }
        (None, None) => {}
        _ => return conflict("size of the block"),
    }
    // A built-in variable need not be redeclared in every shader.
    if known.is_built_in() && known.interpolation == Interpolation::Default {
        known.interpolation = other.interpolation;
    }
    let differs =
        |own: fn(&Variable) -> (bool, Option<&str>, Interpolation)| own(known) != own(other) && !known.is_built_in();
    if (known.storage, known.constant) != (other.storage, other.constant)
        || differs(|variable| (variable.centroid, variable.block_name(), variable.interpolation))
    {
        return conflict("qualifiers");
    }
    if !settle(&mut known.location, other.location) || !settle(&mut known.index, other.index) {
        return conflict("location");
    }
    if known.invariant != other.invariant && !known.is_built_in() {
        return conflict("invariance");
    }
    if known.has_initializer && other.has_initializer && (known.value.is_none() || known.value != other.value) {
        return conflict("initializer");
    }
    known.value = known.value.take().or(other.value.clone());
    known.has_initializer |= other.has_initializer;
    known.invariant |= other.invariant;
    known.dynamically_indexed |= other.dynamically_indexed;
    known.used_whole |= other.used_whole;
    known.referenced |= other.referenced;
    known.written |= other.written;
    Ok(())
}
