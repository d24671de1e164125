//! The rules of the language. The parser hands each construct over as it reads it, and gets a checked node back.

mod blocks;
mod built_in_calls;
mod calls;
mod constructors;
mod cost;
mod declarations;
mod functions;
mod instances;
mod layouts;
mod operators;
mod placement;
mod places;
mod qualifiers;
mod redeclarations;
mod scope;
mod switch;

pub use self::blocks::{BlockDeclaration, InstanceDeclaration, MemberDeclaration};
pub use self::functions::{ParameterDeclaration, Prototype};
pub use self::layouts::{Layout, LayoutKinds};
pub use self::qualifiers::{Qualifier, QualifierKinds, Qualifiers};

use std::ops::Range;

use rustc_hash::FxHashMap;

use self::scope::{Scopes, Symbol};
use super::language::{Feature, Language, Stage, Version};
use super::predefined::Semantic;
use super::preprocess::Directives;
use super::source::{Position, Result, fail};
use super::token::Token;
use super::tree::*;
use super::types::{Base, Literal, Precision, Type};
use super::{limits, lower, predefined};

pub struct Checker<'a> {
    pub module: Module,
    pub scopes: Scopes<'a>,
    /// How deep the parser is, in statements and parentheses.
    pub nesting: usize,
    pub open_loops: usize,
    pub open_branches: usize,
    defaults: layouts::Defaults,
    directives: Directives,
    overloads: FxHashMap<&'a str, Vec<FunctionId>>,
    /// The hidden uniforms that hold constant arrays, by name.
    tables: FxHashMap<String, VariableId>,
    /// The function being defined, and whether it has returned a value yet.
    function: Option<(FunctionId, bool)>,
    /// What that function, or else the prologue, has used so far.
    body: Body,
    folded_components: usize,
    joined_name_bytes: usize,
    switches: Vec<switch::Open>,
    interfaces: blocks::Interfaces,
    /// The first colour output that was written.
    color_output: Option<VariableId>,
}

impl<'a> Checker<'a> {
    pub fn new(directives: Directives) -> Self {
        let language = directives.language;
        let mut scopes = Scopes::default();
        if language.stage == Stage::Fragment {
            scopes.set_default_precision(Type::INT, Precision::Medium);
        } else {
            scopes.set_default_precision(Type::FLOAT, Precision::High);
            scopes.set_default_precision(Type::INT, Precision::High);
        }
        Self {
            module: Module {
                language,
                expressions: Vec::new(),
                statements: Vec::new(),
                positions: Vec::new(),
                listing: Default::default(),
                variables: Vec::new(),
                functions: Vec::new(),
                prologue: Body::default(),
                blocks: Vec::new(),
                layout: StageLayout::default(),
                frag_coord: None,
            },
            switches: Vec::new(),
            interfaces: Default::default(),
            color_output: None,
            scopes,
            nesting: 0,
            open_loops: 0,
            open_branches: 0,
            defaults: Default::default(),
            directives,
            overloads: FxHashMap::default(),
            tables: FxHashMap::default(),
            function: None,
            body: Body::default(),
            folded_components: 0,
            joined_name_bytes: 0,
        }
    }

    pub fn finish(mut self, end: Position) -> Result<Module> {
        let needed = match self.module.stage() {
            Stage::Compute => Some(Feature::ComputeShaders),
            Stage::Geometry if self.version().es => Some(Feature::GeometryShaders),
            Stage::TessControl | Stage::TessEvaluation if self.version().es => Some(Feature::Tessellation),
            _ => None,
        };
        needed.map_or(Ok(()), |feature| self.require(end, feature, &format!("a {} shader", self.module.stage())))?;
        self.module.prologue = self.body;
        Ok(self.module)
    }

    /// Takes in the `#extension` directives before a place.
    pub fn reach(&mut self, at: Position) {
        self.module.language = self.directives.language_at(at);
    }

    pub fn language(&self) -> Language {
        self.module.language
    }

    pub fn version(&self) -> Version {
        self.language().version
    }

    pub fn allows(&self, feature: Feature) -> bool {
        self.language().allows(feature)
    }

    pub fn require(&self, at: Position, feature: Feature, what: &str) -> Result<()> {
        if !self.allows(feature) {
            fail!(at, "{what} needs {}; this shader is {}", feature.gate().remedy(self.version()), self.version());
        }
        Ok(())
    }

    /// The type that a word names here, if any.
    pub fn named_type(&self, word: Token) -> Option<Type> {
        let Some(ty) = Type::from_keyword(word.text) else {
            return match self.scopes.find(word.text) {
                Some(Symbol::Struct(ty)) => Some(ty.clone()),
                Some(Symbol::SubroutineType(_)) => Some(Type::Subroutine(word.text.into())),
                Some(_) => None,
                None => predefined::structure(word.text, self.language()),
            };
        };
        let available = match &ty {
            Type::Sampler(sampler) => sampler.exists_in(self.language()),
            Type::Image(image) => image.exists_as_image(self.language()),
            Type::Counter => self.allows(Feature::AtomicCounters),
            Type::Basic(shape) if shape.base == Base::Double => self.allows(Feature::Doubles),
            Type::Basic(shape) if shape.base == Base::Uint => self.allows(Feature::Integers),
            _ => !word.text.contains('x') || self.allows(Feature::NonSquareMatrices),
        };
        available.then_some(ty)
    }

    pub fn type_of(&self, expression: ExpressionId) -> &Type {
        &self.module[expression].ty
    }

    fn constant_of(&self, expression: ExpressionId) -> Option<&Constant> {
        match &self.module[expression].kind {
            ExpressionKind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The value of a constant `int` or `uint`.
    pub fn integer_of(&self, expression: ExpressionId) -> Option<i64> {
        self.constant_of(expression).filter(|_| matches!(*self.type_of(expression), Type::INT | Type::UINT))?[0]
            .integer()
    }

    fn add(&mut self, at: Position, kind: ExpressionKind, ty: Type) -> Result<ExpressionId> {
        let operands = || kind.operands().map(|operand| &self.module[operand]);
        let depth = 1 + operands().map(|operand| operand.depth).max().unwrap_or(0);
        if depth > limits::EXPRESSION_DEPTH {
            fail!(at, "the expression exceeds the depth limit of {}", limits::EXPRESSION_DEPTH);
        }
        self.check_reads(at, &kind)?;
        let has_effects = kind.may_write() || operands().any(|operand| operand.has_effects);
        self.charge_expression(&kind, &ty, depth);
        let indexed =
            if let ExpressionKind::Index(base, _) | ExpressionKind::Length(base) = kind { Some(base) } else { None };
        for operand in kind.operands().filter(|&operand| Some(operand) != indexed) {
            self.note_whole_use(operand);
        }
        for operand in kind.operands().filter(|_| indexed.is_none() && !matches!(kind, ExpressionKind::Field(..))) {
            if let Some(id) = self.type_of(operand).has_opaque().then(|| self.module.root_variable(operand)).flatten() {
                let reach = self.reach_of(operand).0;
                self.module.variables[id.0].reached.push(reach);
            }
        }
        self.module.expressions.push(Expression { at, kind, ty, depth, has_effects });
        Ok(ExpressionId(self.module.expressions.len() - 1))
    }

    /// Of the variable that an expression names all or part of.
    fn storage_of(&self, expression: ExpressionId) -> Option<Storage> {
        self.module.root_variable(expression).map(|id| self.module[id].storage)
    }

    /// Calls check their own arguments, since some are only written.
    fn check_reads(&self, at: Position, kind: &ExpressionKind) -> Result<()> {
        match *kind {
            ExpressionKind::Index(_, value) | ExpressionKind::Assign { operation: None, value, .. } => {
                self.check_readable(at, value)
            }
            ExpressionKind::Operate(..)
            | ExpressionKind::Assign { .. }
            | ExpressionKind::Conditional(..)
            | ExpressionKind::Member(..) => kind.operands().try_for_each(|operand| self.check_readable(at, operand)),
            _ => Ok(()),
        }
    }

    fn check_readable(&self, at: Position, value: ExpressionId) -> Result<()> {
        match self.module.root_variable(value).map(|id| &self.module[id]) {
            Some(variable) if variable.storage == Storage::Buffer && variable.memory.contains(Memory::WRITE_ONLY) => {
                fail!(at, "`{}` is write-only", variable.name)
            }
            _ => self.check_stored(at, value),
        }
    }

    /// The components of its variable that an expression may name, and whether that is all it names.
    fn reach_of(&self, expression: ExpressionId) -> (Range<usize>, bool) {
        let length = self.type_of(expression).components();
        let (base, offset) = match self.module[expression].kind {
            ExpressionKind::Field(base, offset) => (base, Some(offset)),
            ExpressionKind::Index(base, index) => (base, self.integer_of(index).map(|index| index as usize * length)),
            _ => return (0..length, true),
        };
        match (self.reach_of(base), offset) {
            ((outer, true), Some(offset)) => (outer.start + offset..outer.start + offset + length, true),
            ((outer, _), _) => (outer, false),
        }
    }

    fn note_whole_use(&mut self, expression: ExpressionId) {
        if let ExpressionKind::Variable(id) | ExpressionKind::Member(id, _) = self.module[expression].kind {
            self.module.variables[id.0].used_whole = true;
        }
    }

    fn add_constant(&mut self, at: Position, value: Constant, ty: Type) -> Result<ExpressionId> {
        self.charge_constants(at, value.len())?;
        self.add(at, ExpressionKind::Constant(value), ty)
    }

    pub fn literal(&mut self, at: Position, value: Literal) -> Result<ExpressionId> {
        let ty = Type::vector(value.base(), 1);
        self.add(at, ExpressionKind::Constant([value].into()), ty)
    }

    pub fn double(&mut self, at: Position, value: f64) -> Result<ExpressionId> {
        let words = bytemuck::cast::<_, [u32; 2]>(value).map(Literal::Double);
        self.add(at, ExpressionKind::Constant(words.into()), Type::vector(Base::Double, 1))
    }

    /// Adds an operation, or its value where the language makes it a constant expression.
    fn operate(
        &mut self,
        at: Position,
        operation: Operation,
        operands: Vec<ExpressionId>,
        ty: Type,
    ) -> Result<ExpressionId> {
        let mut folded = None;
        if operands.iter().all(|&operand| self.constant_of(operand).is_some()) {
            self.charge_folding(at, &operands, &ty)?;
            let typed = |&operand: &ExpressionId| Some((self.type_of(operand), &self.constant_of(operand)?[..]));
            folded = lower::fold(operation, &operands.iter().filter_map(typed).collect::<Vec<_>>(), &ty);
        }
        self.add(at, folded.map_or(ExpressionKind::Operate(operation, operands), ExpressionKind::Constant), ty)
    }

    pub fn statement(&mut self, statement: Statement) -> StatementId {
        if let Statement::Declare(_, Some(value)) | Statement::Return(Some(value)) = statement {
            self.note_whole_use(value);
        }
        self.charge_statement(&statement);
        self.module.statements.push(statement);
        StatementId(self.module.statements.len() - 1)
    }

    /// Gives a position to the statements that have none yet.
    pub fn place_statements(&mut self, at: Position) {
        self.module.positions.resize(self.module.statements.len(), at);
    }

    /// The calls of the function being defined, so far.
    pub fn calls(&mut self) -> &mut Vec<FunctionId> {
        &mut self.body.calls
    }

    pub fn is_always(&self, condition: ExpressionId, value: bool) -> bool {
        self.constant_of(condition).is_some_and(|constant| constant[0] == Literal::Bool(value))
    }

    pub fn condition(&self, at: Position, condition: ExpressionId) -> Result<ExpressionId> {
        match self.type_of(condition) {
            &Type::BOOL => self.check_readable(at, condition).map(|()| condition),
            other => fail!(at, "a condition must be `bool`, not `{other}`"),
        }
    }

    pub fn jump(&mut self, keyword: Token) -> Result<StatementId> {
        let statement = match keyword.text {
            "discard" if self.module.stage() != Stage::Fragment => {
                fail!(keyword.at, "only a fragment shader can discard")
            }
            "discard" => Statement::Discard,
            "break" if !self.switches.is_empty() => Statement::Break,
            other if self.open_loops == 0 => fail!(keyword.at, "`{other}` is outside any loop"),
            "break" => Statement::Break,
            _ => Statement::Continue,
        };
        if matches!(statement, Statement::Discard) {
            self.body.traits |= Traits::DISCARDS;
        }
        Ok(self.statement(statement))
    }
}
