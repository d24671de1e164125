//! Nested scopes of names and default precisions.

use rustc_hash::FxHashMap;

use crate::glsl::tree::{FunctionId, VariableId};
use crate::glsl::types::{Precision, Type};

#[derive(Clone)]
pub enum Symbol {
    Variable(VariableId),
    Struct(Type),
    /// All overloads of a name.
    Function,
    /// The name of a block, which the shader cannot use.
    Block,
    /// An index into the module's blocks.
    Instance(usize),
    SubroutineType(FunctionId),
}

#[derive(Default)]
pub struct Scopes<'a> {
    /// Each name's declarations, outermost first, with the depth of their scopes.
    symbols: FxHashMap<&'a str, Vec<(usize, Symbol)>>,
    /// The names declared in each open scope inside the global one.
    open: Vec<Vec<&'a str>>,
    precisions: Vec<(usize, Type, Precision)>,
}

impl<'a> Scopes<'a> {
    pub fn is_global(&self) -> bool {
        self.open.is_empty()
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn enter(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn leave(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.symbols.get_mut(name).and_then(Vec::pop);
        }
        self.precisions.truncate(self.precisions.partition_point(|default| default.0 <= self.open.len()));
    }

    pub fn declare(&mut self, name: &'a str, symbol: Symbol) {
        self.symbols.entry(name).or_default().push((self.open.len(), symbol));
        if let Some(innermost) = self.open.last_mut() {
            innermost.push(name);
        }
    }

    /// Declares a name, not yet in any scope, in the global one.
    pub fn declare_globally(&mut self, name: &'a str, symbol: Symbol) {
        self.symbols.insert(name, vec![(0, symbol)]);
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        Some(&self.symbols.get(name)?.last()?.1)
    }

    pub fn find_in_innermost(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)?.last().filter(|found| found.0 == self.open.len()).map(|found| &found.1)
    }

    pub fn set_default_precision(&mut self, ty: Type, precision: Precision) {
        self.precisions.retain(|default| default.0 < self.open.len() || default.1 != ty);
        self.precisions.push((self.open.len(), ty, precision));
    }

    pub fn default_precision(&self, ty: &Type) -> Option<Precision> {
        self.precisions.iter().rfind(|default| default.1 == *ty).map(|default| default.2)
    }
}
