//! A checked shader. Nodes live in flat lists and name each other by index, so dropping one never recurses.

use std::ops::{Index, Range};
use std::sync::Arc;

use super::builtins::{Builtin, ImageCall, Lookup};
use super::language::{Language, Stage};
use super::source::{Listing, Position};
use super::types::{Literal, Precision, Type};

pub use super::stage_layout::{BLEND_EQUATIONS, DepthLayout, StageLayout};
pub use super::variable::{Auxiliary, Instances, Member, Memory, Storage, Variable};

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

pub type Constant = Arc<[Literal]>;

pub struct Module {
    /// As it is at the end of the shader.
    pub language: Language,
    pub expressions: Vec<Expression>,
    pub statements: Vec<Statement>,
    /// Where each statement starts.
    pub positions: Vec<Position>,
    pub listing: Arc<Listing>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// The initializers of global variables, which run before `main`.
    pub prologue: Body,
    pub blocks: Vec<Block>,
    pub layout: StageLayout,
    /// `None` unless `gl_FragCoord` is redeclared.
    pub frag_coord: Option<FragCoordLayout>,
}

impl Module {
    pub fn stage(&self) -> Stage {
        self.language.stage
    }

    pub fn members(&self, block: &Block) -> &[Variable] {
        &self.variables[block.members.clone()]
    }

    /// The variable that an expression names all or part of.
    pub fn root_variable(&self, mut expression: ExpressionId) -> Option<VariableId> {
        use ExpressionKind::{Field, Index, Member, Swizzle, Variable};
        loop {
            expression = match self[expression].kind {
                Variable(id) | Member(id, _) => return Some(id),
                Index(base, _) | Field(base, _) | Swizzle(base, _) => base,
                _ => return None,
            };
        }
    }
}

/// An interface block. Its members are variables of their own.
pub struct Block {
    pub name: String,
    pub storage: Storage,
    pub instance: Option<String>,
    pub packing: Packing,
    /// Their `VariableId`s.
    pub members: Range<usize>,
    /// It is `gl_in` or `gl_out`, and was not redeclared.
    pub is_implicit: bool,
}

impl Block {
    pub const PER_VERTEX: &str = "gl_PerVertex";

    pub fn is_in_buffer(&self) -> bool {
        matches!(self.storage, Storage::Uniform | Storage::Buffer)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Packing {
    #[default]
    Shared,
    Packed,
    Std140,
    Std430,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct FragCoordLayout {
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
}

/// Records a setting that may be repeated but not changed, and returns whether it agrees.
pub fn settle<T: Copy + PartialEq>(known: &mut Option<T>, given: Option<T>) -> bool {
    given.is_none_or(|given| *known.get_or_insert(given) == given)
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
    pub memory: Memory,
}

/// What a function has to do with subroutines.
#[derive(Clone, Default, PartialEq)]
pub enum Role {
    #[default]
    Plain,
    /// It has no body, and a call to it goes where a subroutine uniform says.
    SubroutineType,
    Subroutine {
        types: Vec<Arc<str>>,
        index: Option<usize>,
    },
}

pub struct Function {
    pub name: String,
    pub result: Type,
    pub precision: Option<Precision>,
    pub parameters: Vec<Parameter>,
    pub role: Role,
    /// `None` for a prototype that another shader may define.
    pub body: Option<Body>,
}

impl Function {
    pub fn implements(&self, subroutine_type: &str) -> bool {
        matches!(&self.role, Role::Subroutine { types, .. } if types.iter().any(|name| **name == *subroutine_type))
    }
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
    pub traits: Traits,
    /// The highest vertex stream that it names.
    pub streams: usize,
}

bitflags::bitflags! {
    /// What some code may do that its whole stage has to allow for.
    #[derive(Clone, Copy, Default)]
    pub struct Traits: u8 {
        const DISCARDS = 1 << 0;
        /// It looks for NaN or infinity or at the bits of a float, or has something `precise` or an invariant output.
        const EXACT = 1 << 1;
        /// It writes to a buffer or an image.
        const WRITES_MEMORY = 1 << 2;
        /// It calls `interpolateAtCentroid`.
        const INTERPOLATES = 1 << 3;
    }
}

pub enum Statement {
    Evaluate(ExpressionId),
    Declare(VariableId, Option<ExpressionId>),
    Block(Vec<StatementId>),
    If { condition: ExpressionId, then: StatementId, otherwise: Option<StatementId> },
    Loop(Loop),
    Switch(Switch),
    Break,
    Continue,
    Return(Option<ExpressionId>),
    Discard,
}

pub struct Switch {
    pub selector: ExpressionId,
    /// The variables that the cases share. They live from its start, since a jump may pass their declarations.
    pub locals: Vec<VariableId>,
    pub cases: Vec<Case>,
}

pub struct Case {
    /// `None` is `default`.
    pub labels: Vec<Option<i32>>,
    pub body: StatementId,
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
    pub at: Position,
    pub kind: ExpressionKind,
    pub ty: Type,
    pub depth: usize,
    /// Whether evaluating it may change a variable.
    pub has_effects: bool,
}

pub enum ExpressionKind {
    Constant(Constant),
    Variable(VariableId),
    /// A member of one of an array of blocks, with an index for each dimension of that array.
    Member(VariableId, Vec<ExpressionId>),
    /// An element of an array, a column of a matrix or a component of a vector.
    Index(ExpressionId, ExpressionId),
    /// A structure's field, by the offset of its first component.
    Field(ExpressionId, usize),
    Swizzle(ExpressionId, Vec<usize>),
    Operate(Operation, Vec<ExpressionId>),
    Lookup(Lookup, Vec<ExpressionId>),
    Image(ImageCall, Vec<ExpressionId>),
    /// A call to a subroutine type has the subroutine uniform after its arguments.
    Call(FunctionId, Vec<ExpressionId>),
    /// A built-in function whose last operands take further results.
    Split(Builtin, Vec<ExpressionId>),
    /// A built-in function that deals with memory or with the kernel.
    Intrinsic(Builtin, Vec<ExpressionId>),
    /// Of an array that the linker or a buffer sizes.
    Length(ExpressionId),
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
    /// Whether it may change a variable or memory, whatever its operands do.
    pub fn may_write(&self) -> bool {
        matches!(self, Self::Assign { .. } | Self::Call(..) | Self::Split(..) | Self::Intrinsic(..) | Self::Image(..))
    }

    pub fn operands(&self) -> impl Iterator<Item = ExpressionId> {
        let (few, many): ([Option<ExpressionId>; 3], &[ExpressionId]) = match *self {
            Self::Constant(_) | Self::Variable(_) => ([None; 3], &[]),
            Self::Length(a) | Self::Field(a, _) | Self::Swizzle(a, _) => ([Some(a), None, None], &[]),
            Self::Index(a, b) | Self::Sequence(a, b) | Self::Assign { target: a, value: b, .. } => {
                ([Some(a), Some(b), None], &[])
            }
            Self::Conditional(a, b, c) => ([Some(a), Some(b), Some(c)], &[]),
            Self::Operate(_, ref all)
            | Self::Lookup(_, ref all)
            | Self::Call(_, ref all)
            | Self::Split(_, ref all)
            | Self::Member(_, ref all)
            | Self::Image(_, ref all)
            | Self::Intrinsic(_, ref all) => ([None; 3], all),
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
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    /// Of whole values.
    Equal,
    NotEqual,
    Builtin(Builtin),
}
