//! Joins the shaders of one stage: one slot for each variable, one definition for each function.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::merge::merge;
use super::routing::{Routing, Source};
use super::{Bases, Result, SamplerSlot, layouts, subroutines};
use crate::glsl::language::Stage;
use crate::glsl::lower::Watch;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{
    Body, FragCoordLayout, Function, FunctionId, Module, Role, StageLayout, Storage, Traits, Variable,
};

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
    pub samplers: Vec<SamplerSlot>,
    /// Each image, with its slot.
    pub images: Vec<(usize, SamplerSlot)>,
    /// The binding point and the storage slot of each buffer of atomic counters.
    pub counter_buffers: Vec<(usize, usize)>,
    /// With their indices.
    pub subroutines: Vec<(usize, Definition)>,
    pub bases: Bases,
    /// Whether `gl_Position` stands in for `gl_ClipVertex`.
    pub clips_position: bool,
    pub layout: StageLayout,
    pub frag_coord: FragCoordLayout,
    /// The slot and component of each word that transform feedback takes.
    pub captures: Vec<(usize, usize)>,
    pub routing: Routing,
    /// Set in a copy that the debugging options observe.
    pub watch: Option<Watch>,
    /// By name, and for members of blocks with instance names also by storage.
    pub(in crate::glsl) globals: FxHashMap<(String, Option<Storage>), usize>,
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
        let mut executable = Self {
            stage,
            units: Vec::new(),
            slots: Vec::new(),
            main,
            traits: Traits::empty(),
            streams: 1,
            depth: 0,
            size: 0,
            samplers: Vec::new(),
            images: Vec::new(),
            counter_buffers: Vec::new(),
            subroutines: subroutines::number(modules)?,
            bases: Bases::default(),
            clips_position: false,
            layout: StageLayout::default(),
            frag_coord: FragCoordLayout::default(),
            captures: Vec::new(),
            routing: Routing::default(),
            watch: None,
            globals: FxHashMap::default(),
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
        layouts::settle_layouts(&mut executable)?;
        executable.follow_calls()?;
        Ok(executable)
    }

    pub fn built_in(&self, semantic: Semantic, storage: Storage) -> Option<&Slot> {
        self.declared(storage).find(|slot| slot.variable.semantic == Some(semantic))
    }

    pub fn writes(&self, semantic: Semantic) -> bool {
        self.built_in(semantic, Storage::Output).is_some_and(|slot| slot.variable.written)
    }

    /// Active or not, each with the index of its slot.
    pub fn variables(&self, storage: Storage) -> impl Iterator<Item = (usize, &Variable)> {
        let all = self.slots.iter().map(|slot| &slot.variable).enumerate();
        all.filter(move |(_, variable)| variable.storage == storage)
    }

    pub fn declared(&self, storage: Storage) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(move |slot| slot.variable.storage == storage)
    }

    pub fn declared_mut(&mut self, storage: Storage) -> impl Iterator<Item = &mut Slot> {
        self.slots.iter_mut().filter(move |slot| slot.variable.storage == storage)
    }

    pub fn active(&self, storage: Storage) -> impl Iterator<Item = &Slot> {
        self.declared(storage).filter(|slot| slot.active)
    }

    pub fn active_mut(&mut self, storage: Storage) -> impl Iterator<Item = &mut Slot> {
        self.declared_mut(storage).filter(|slot| slot.active)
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
}

pub(super) fn signature(function: &Function) -> String {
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
