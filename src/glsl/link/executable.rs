//! Joins the shaders of one stage: one slot for each variable, one definition for each function.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Result;
use crate::glsl::language::Stage;
use crate::glsl::limits;
use crate::glsl::link::routing::{Routing, Source};
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{
    Body, FragCoordLayout, Function, FunctionId, Module, Role, StageLayout, Storage, Traits, Variable, settle,
};
use crate::glsl::types::Type;
use crate::pipeline::shader::Interpolation;

/// One shader, and what its names came to mean.
#[derive(Clone)]
pub struct Unit {
    pub module: Arc<Module>,
    /// By `VariableId`: an index into `Executable::slots`.
    pub slots: Vec<usize>,
    /// By `FunctionId`: where a call may go. Only a subroutine type has more than one.
    pub definitions: Vec<Vec<Definition>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Definition {
    pub unit: usize,
    pub function: FunctionId,
}

#[derive(Clone)]
pub struct Slot {
    /// All declarations merged.
    pub variable: Variable,
    /// A global that `main` can reach.
    pub active: bool,
    /// The location of an attribute or fragment output. The first word of a uniform, a shared variable or an output in a
    /// patch. For a member of a block in a buffer, its offset in bytes. For atomic counters, see `COUNTER_WORD_BITS`.
    pub location: Option<usize>,
    /// For such a member: the bank or storage slot of the first of its blocks.
    pub block: usize,
    /// For a varying that is read: where each component of one vertex comes from.
    pub sources: Vec<Option<Source>>,
}

#[derive(Clone)]
pub struct Executable {
    pub stage: Stage,
    pub units: Vec<Unit>,
    pub slots: Vec<Slot>,
    pub main: Definition,
    pub traits: Traits,
    /// One more than the highest vertex stream that it names.
    pub streams: usize,
    /// Of statements, expressions and calls together, once every call is inlined.
    pub depth: usize,
    /// Scalar operations and variables, once every call is inlined.
    pub size: usize,
    /// The uniform word of the sampler in each texture slot.
    pub samplers: Vec<super::SamplerSlot>,
    /// Each image, with its slot.
    pub images: Vec<(usize, super::SamplerSlot)>,
    /// The binding point and the storage slot of each buffer of atomic counters.
    pub counter_buffers: Vec<(usize, usize)>,
    /// With their indices.
    pub subroutines: Vec<(usize, Definition)>,
    pub bases: super::Bases,
    /// Whether `gl_Position` stands in for `gl_ClipVertex`.
    pub clips_position: bool,
    pub layout: StageLayout,
    pub frag_coord: FragCoordLayout,
    /// The slot and component of each word that transform feedback takes.
    pub captures: Vec<(usize, usize)>,
    pub routing: Routing,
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
        let (units, slots, samplers, images, counter_buffers, bases) = Default::default();
        let (globals, layout, frag_coord, captures, routing, traits) = Default::default();
        let subroutines = super::subroutines::number(modules)?;
        let mut executable = Self {
            stage,
            units,
            slots,
            main,
            traits,
            streams: 1,
            depth: 0,
            size: 0,
            samplers,
            images,
            counter_buffers,
            subroutines,
            bases,
            clips_position: false,
            layout,
            frag_coord,
            captures,
            routing,
            globals,
        };
        for &module in modules {
            let slots = module.variables.iter().map(|variable| executable.place(variable)).collect::<Result<_>>()?;
            let definitions = module.functions.iter().map(|function| {
                let found: Vec<_> = match function.role {
                    Role::SubroutineType => executable
                        .subroutines
                        .iter()
                        .map(|subroutine| subroutine.1)
                        .filter(|found| modules[found.unit][found.function].implements(&function.name))
                        .collect(),
                    _ => defined.get(&signature(function)).copied().into_iter().collect(),
                };
                found.into_iter().filter(|found| agree(function, &modules[found.unit][found.function])).collect()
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

    pub fn active(&self, storage: Storage) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(move |slot| slot.active && slot.variable.storage == storage)
    }

    pub fn active_mut(&mut self, storage: Storage) -> impl Iterator<Item = &mut Slot> {
        self.slots.iter_mut().filter(move |slot| slot.active && slot.variable.storage == storage)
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
        self.slots.push(Slot {
            variable: variable.clone(),
            active: false,
            location: None,
            block: 0,
            sources: Vec::new(),
        });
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

type Costs = FxHashMap<Definition, Option<Cost>>;

fn signature(function: &Function) -> String {
    let types: Vec<_> = function.parameters.iter().map(|parameter| parameter.ty.to_string()).collect();
    format!("{}({})", function.name, types.join(", "))
}

/// Whether a prototype and a definition with one signature also agree on the rest.
fn agree(a: &Function, b: &Function) -> bool {
    let mut parameters = a.parameters.iter().zip(&b.parameters);
    a.parameters.len() == b.parameters.len()
        && a.result.matches(&b.result)
        && parameters.all(|(a, b)| a.direction == b.direction && a.ty.matches(&b.ty))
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
    match (&mut known.instances, &other.instances) {
        (Some(known), Some(other)) => {
            known.indexed_length = known.indexed_length.max(other.indexed_length);
            if !settle(&mut known.length, other.length) || known.inner_lengths != other.inner_lengths {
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
    let qualifiers = |variable: &Variable| (variable.auxiliary, variable.interpolation, variable.format);
    let differs = qualifiers(known) != qualifiers(other) || known.block_name() != other.block_name();
    if (known.storage, known.constant) != (other.storage, other.constant) || (differs && !known.is_built_in()) {
        return conflict("qualifiers");
    }
    if !settle(&mut known.location, other.location)
        || !settle(&mut known.index, other.index)
        || !settle(&mut known.component, other.component)
    {
        return conflict("location");
    }
    if !settle(&mut known.binding, other.binding) {
        return conflict("binding");
    }
    if !settle(&mut known.offset, other.offset) || !settle(&mut known.xfb_offset, other.xfb_offset) {
        return conflict("offset");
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
    known.reached.extend_from_slice(&other.reached);
    known.referenced |= other.referenced;
    known.written |= other.written;
    Ok(())
}
