//! The rules of the language. The parser hands each construct over as it reads it, and gets a checked node back.

mod calls;
mod declarations;
mod functions;
mod operators;
mod places;
mod scope;

pub use self::declarations::{Qualifier, Qualifiers};
pub use self::functions::{ParameterDeclaration, Prototype};

use rustc_hash::FxHashMap;

use self::scope::{Scopes, Symbol};
use super::language::{Extension, Stage, Version};
use super::preprocess::Directives;
use super::source::{Position, Result, fail};
use super::token::Token;
use super::tree::*;
use super::types::{Dimensions, Precision, Scalar, Type};
use super::{limits, lower, predefined, room};

pub struct Checker<'a> {
    pub module: Module,
    pub scopes: Scopes<'a>,
    /// How deep the parser is, in statements and parentheses.
    pub nesting: usize,
    pub open_loops: usize,
    directives: Directives,
    overloads: FxHashMap<&'a str, Vec<FunctionId>>,
    /// The hidden uniforms that hold constant arrays, by name.
    tables: FxHashMap<String, VariableId>,
    /// The function being defined, and whether it has returned a value yet.
    function: Option<(FunctionId, bool)>,
    /// What that function, or else the prologue, has used so far.
    body: Body,
    folded_components: usize,
}

impl<'a> Checker<'a> {
    pub fn new(stage: Stage, directives: Directives) -> Self {
        let (expressions, statements, variables, functions, prologue) = Default::default();
        let version = directives.version;
        let mut scopes = Scopes::default();
        if stage == Stage::Vertex {
            scopes.set_default_precision(Type::FLOAT, Precision::High);
        }
        scopes.set_default_precision(Type::INT, [Precision::High, Precision::Medium][stage as usize]);
        Self {
            module: Module { stage, version, expressions, statements, variables, functions, prologue },
            scopes,
            nesting: 0,
            open_loops: 0,
            directives,
            overloads: FxHashMap::default(),
            tables: FxHashMap::default(),
            function: None,
            body: Body::default(),
            folded_components: 0,
        }
    }

    pub fn finish(mut self) -> Module {
        self.module.prologue = self.body;
        self.module
    }

    pub fn version(&self) -> Version {
        self.module.version
    }

    /// Refuses a feature that came with GLSL 1.20.
    pub fn require_120(&self, at: Position, feature: &str) -> Result<()> {
        if !self.version().since(120) {
            let remedy = if self.version().es { "desktop GLSL 1.20" } else { "`#version 120`" };
            fail!(at, "{feature} needs {remedy}; this shader is {}", self.version());
        }
        Ok(())
    }

    /// The type that a word names here, if any.
    pub fn named_type(&self, word: Token) -> Option<Type> {
        let version = self.version();
        let Some(ty) = Type::from_keyword(word.text) else {
            return match self.scopes.find(word.text) {
                Some(Symbol::Struct(ty)) => Some(ty.clone()),
                Some(_) => None,
                None => predefined::structure(word.text),
            };
        };
        let available = match &ty {
            Type::Sampler(sampler) => match sampler.dimensions {
                Dimensions::Rectangle => self.directives.enables(Extension::TextureRectangle, word.at),
                Dimensions::Two | Dimensions::Cube if !sampler.shadow => true,
                _ => !version.es,
            },
            _ => !word.text.contains('x') || version.since(120),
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

    fn add(&mut self, at: Position, kind: ExpressionKind, ty: Type) -> Result<ExpressionId> {
        let operands = || kind.operands().map(|operand| &self.module[operand]);
        let depth = 1 + operands().map(|operand| operand.depth).max().unwrap_or(0);
        if depth > limits::EXPRESSION_DEPTH {
            fail!(at, "the expression exceeds the depth limit of {}", limits::EXPRESSION_DEPTH);
        }
        let changes = matches!(kind, ExpressionKind::Assign { .. } | ExpressionKind::Call(..));
        let has_effects = changes || operands().any(|operand| operand.has_effects);
        let cost = match kind {
            ExpressionKind::Variable(_) | ExpressionKind::Constant(_) | ExpressionKind::Field(..) => 1,
            _ => operands().map(|operand| operand.ty.components()).fold(ty.components(), usize::max),
        };
        self.body.size += if matches!(kind, ExpressionKind::Index(..)) { ty.components() } else { cost };
        // What is assigned to is carried across the edges of every loop around it.
        self.body.size += if changes { self.open_loops } else { 0 };
        self.body.depth = self.body.depth.max(self.nesting + depth);
        let indexed = if let ExpressionKind::Index(base, _) = kind { Some(base) } else { None };
        for operand in kind.operands().filter(|&operand| Some(operand) != indexed) {
            self.note_whole_use(operand);
        }
        self.module.expressions.push(Expression { kind, ty, depth, has_effects });
        Ok(ExpressionId(self.module.expressions.len() - 1))
    }

    fn note_whole_use(&mut self, expression: ExpressionId) {
        if let ExpressionKind::Variable(id) = self.module[expression].kind {
            self.module.variables[id.0].used_whole = true;
        }
    }

    fn add_constant(&mut self, at: Position, value: Constant, ty: Type) -> Result<ExpressionId> {
        if self.folded_components + value.len() > limits::CONSTANT_COMPONENTS {
            fail!(at, "constant expressions exceed the limit of {} scalars", limits::CONSTANT_COMPONENTS);
        }
        room::grow(&mut self.folded_components, value.len(), 2 * size_of::<Scalar>(), at)?;
        self.add(at, ExpressionKind::Constant(value), ty)
    }

    pub fn literal(&mut self, at: Position, value: Scalar) -> Result<ExpressionId> {
        let ty = match value {
            Scalar::Float(_) => Type::FLOAT,
            Scalar::Int(_) => Type::INT,
            Scalar::Bool(_) => Type::BOOL,
        };
        self.add(at, ExpressionKind::Constant([value].into()), ty)
    }

    /// Adds an operation, or its value where the language makes it a constant expression.
    fn operate(
        &mut self,
        at: Position,
        operation: Operation,
        operands: Vec<ExpressionId>,
        ty: Type,
    ) -> Result<ExpressionId> {
        let constants = operands.iter().map(|&operand| Some((self.type_of(operand), &self.constant_of(operand)?[..])));
        match constants.collect::<Option<Vec<_>>>().and_then(|constants| lower::fold(operation, &constants, &ty)) {
            Some(value) => self.add_constant(at, value, ty),
            None => self.add(at, ExpressionKind::Operate(operation, operands), ty),
        }
    }

    pub fn statement(&mut self, statement: Statement) -> StatementId {
        if let Statement::Declare(_, Some(value)) | Statement::Return(Some(value)) = statement {
            self.note_whole_use(value);
            self.body.size += self.type_of(value).components();
        }
        self.body.size += 1;
        self.body.depth = self.body.depth.max(self.nesting);
        self.module.statements.push(statement);
        StatementId(self.module.statements.len() - 1)
    }

    /// The calls of the function being defined, so far.
    pub fn calls(&mut self) -> &mut Vec<FunctionId> {
        &mut self.body.calls
    }

    pub fn is_always(&self, condition: ExpressionId, value: bool) -> bool {
        self.constant_of(condition).is_some_and(|constant| constant[0] == Scalar::Bool(value))
    }

    pub fn condition(&self, at: Position, condition: ExpressionId) -> Result<ExpressionId> {
        match self.type_of(condition) {
            &Type::BOOL => Ok(condition),
            other => fail!(at, "a condition must be `bool`, not `{other}`"),
        }
    }

    pub fn jump(&mut self, keyword: Token) -> Result<StatementId> {
        let statement = match keyword.text {
            "discard" if self.module.stage != Stage::Fragment => {
                fail!(keyword.at, "only a fragment shader can discard")
            }
            "discard" => Statement::Discard,
            other if self.open_loops == 0 => fail!(keyword.at, "`{other}` is outside any loop"),
            "break" => Statement::Break,
            _ => Statement::Continue,
        };
        self.body.discards |= matches!(statement, Statement::Discard);
        Ok(self.statement(statement))
    }
}
