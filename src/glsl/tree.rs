//! A checked shader. Nodes live in flat lists and name each other by index, so dropping one never recurses.

use std::ops::{Index, Range};
use std::sync::Arc;

use super::builtins::{Builtin, Lookup};
use super::language::{Stage, Version};
use super::types::{Precision, Scalar, Type};

/// Declares a typed index into one of a module's lists.
macro_rules! handle {
    ($name:ident, $list:ident, $node:ty) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub usize);

        impl Index<$name> for Module {
            type Output = $node;

            fn index(&self, handle: $name) -> &$node {
                &self.$list[handle.0]
            }
        }
    };
}

handle!(ExpressionId, expressions, Expression);
handle!(StatementId, statements, Statement);
handle!(VariableId, variables, Variable);
handle!(FunctionId, functions, Function);

pub type Constant = Arc<[Scalar]>;

pub struct Module {
    pub stage: Stage,
    pub version: Version,
    pub expressions: Vec<Expression>,
    pub statements: Vec<Statement>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// The initializers of global variables, which run before `main`.
    pub prologue: Body,
}

impl Module {
    /// The variable that an expression names all or part of.
    pub fn root_variable(&self, mut expression: ExpressionId) -> Option<VariableId> {
        use ExpressionKind::{Field, Index, Swizzle, Variable};
        loop {
            expression = match self[expression].kind {
                Variable(id) => return Some(id),
                Index(base, _) | Field(base, _) | Swizzle(base, _) => base,
                _ => return None,
            };
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Local,
    Global,
    Uniform,
    /// An attribute, or a varying in a fragment shader.
    Input,
    Output,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub storage: Storage,
    pub read_only: bool,
    /// Its uses became its value.
    pub constant: bool,
    pub invariant: bool,
    pub centroid: bool,
    pub precision: Option<Precision>,
    /// The value of a constant, or the constant initializer of a uniform or global.
    pub value: Option<Constant>,
    pub has_initializer: bool,
    /// One more than the largest index used on an array.
    pub indexed_length: usize,
    pub dynamically_indexed: bool,
    /// Whether an array is named anywhere without an index.
    pub used_whole: bool,
    pub referenced: bool,
    pub written: bool,
}

impl Variable {
    pub fn new(name: &str, ty: Type, storage: Storage) -> Self {
        Self {
            name: name.into(),
            ty,
            storage,
            read_only: matches!(storage, Storage::Uniform | Storage::Input),
            constant: false,
            invariant: false,
            centroid: false,
            precision: None,
            value: None,
            has_initializer: false,
            indexed_length: 0,
            dynamically_indexed: false,
            used_whole: false,
            referenced: false,
            written: false,
        }
    }

    pub fn is_built_in(&self) -> bool {
        self.name.starts_with("gl_")
    }

    /// A constant array that is kept among the uniforms, out of the program's sight.
    pub fn is_table(&self) -> bool {
        self.constant && self.storage == Storage::Uniform
    }

    /// The type, less the elements at the end of an array that nothing names.
    pub fn used_type(&self) -> Type {
        match &self.ty {
            Type::Array(element, _) if !self.used_whole && !self.has_initializer => {
                Type::Array(element.clone(), Some(self.indexed_length.max(1)))
            }
            _ => self.sized_type(),
        }
    }

    /// The type, with an array of unstated length as long as its uses need.
    pub fn sized_type(&self) -> Type {
        match &self.ty {
            Type::Array(element, None) => Type::Array(element.clone(), Some(self.indexed_length.max(1))),
            sized => sized.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub ty: Type,
    pub direction: Direction,
    pub constant: bool,
}

pub struct Function {
    pub name: String,
    pub result: Type,
    pub precision: Option<Precision>,
    pub parameters: Vec<Parameter>,
    /// `None` for a prototype that another shader may define.
    pub body: Option<Body>,
}

/// Statements, with what the linker needs to know of them without walking them.
#[derive(Default)]
pub struct Body {
    /// The variable of each parameter.
    pub arguments: Vec<VariableId>,
    pub statements: Vec<StatementId>,
    /// One entry for each call.
    pub calls: Vec<FunctionId>,
    pub globals: Vec<VariableId>,
    /// Scalar operations and variables, not counting the bodies of the functions called.
    pub size: usize,
    /// The deepest nesting of statements and expressions.
    pub depth: usize,
    pub discards: bool,
}

pub enum Statement {
    Evaluate(ExpressionId),
    Declare(VariableId, Option<ExpressionId>),
    Block(Vec<StatementId>),
    If { condition: ExpressionId, then: StatementId, otherwise: Option<StatementId> },
    Loop(Loop),
    Break,
    Continue,
    Return(Option<ExpressionId>),
    Discard,
}

pub struct Loop {
    /// The variables that a `for` declares first, which nothing after the loop can see.
    pub counters: Range<usize>,
    /// The variable that the condition declares, if it does.
    pub declaration: Option<StatementId>,
    pub condition: Option<ExpressionId>,
    pub step: Option<ExpressionId>,
    pub body: StatementId,
    /// False for `do`.
    pub tests_first: bool,
}

pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: Type,
    pub depth: usize,
    /// Whether evaluating it may change a variable.
    pub has_effects: bool,
}

pub enum ExpressionKind {
    Constant(Constant),
    Variable(VariableId),
    /// An element of an array, a column of a matrix or a component of a vector.
    Index(ExpressionId, ExpressionId),
    /// A structure's field, by the offset of its first scalar.
    Field(ExpressionId, usize),
    Swizzle(ExpressionId, Vec<usize>),
    Operate(Operation, Vec<ExpressionId>),
    Lookup(Lookup, Vec<ExpressionId>),
    Call(FunctionId, Vec<ExpressionId>),
    /// `=`, a compound assignment, or `++` and `--`, whose postfix forms yield the old value.
    Assign {
        target: ExpressionId,
        operation: Option<Operation>,
        value: ExpressionId,
        yields_old: bool,
    },
    /// `?:`, which `&&` and `||` also become.
    Conditional(ExpressionId, ExpressionId, ExpressionId),
    Sequence(ExpressionId, ExpressionId),
}

impl ExpressionKind {
    pub fn operands(&self) -> impl Iterator<Item = ExpressionId> {
        let (few, many): ([Option<ExpressionId>; 3], &[ExpressionId]) = match *self {
            Self::Constant(_) | Self::Variable(_) => ([None; 3], &[]),
            Self::Field(a, _) | Self::Swizzle(a, _) => ([Some(a), None, None], &[]),
            Self::Index(a, b) | Self::Sequence(a, b) | Self::Assign { target: a, value: b, .. } => {
                ([Some(a), Some(b), None], &[])
            }
            Self::Conditional(a, b, c) => ([Some(a), Some(b), Some(c)], &[]),
            Self::Operate(_, ref all) | Self::Lookup(_, ref all) | Self::Call(_, ref all) => ([None; 3], all),
        };
        few.into_iter().flatten().chain(many.iter().copied())
    }
}

/// A computation whose result depends on its operands alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Any constructor, and so any conversion.
    Construct,
    Negate,
    Add,
    Subtract,
    /// The product of linear algebra, where a matrix is involved.
    Multiply,
    Divide,
    /// Of whole values.
    Equal,
    NotEqual,
    Builtin(Builtin),
}
