//! A checked shader: trees of typed expressions with every name resolved and every constant folded.

mod arena;
mod expression;
mod types;

pub use arena::{Arena, Handle};
pub use expression::{BinaryOp, Expr, Expression, List, Node, Swizzle, UnaryOp};
pub use types::{Base, Member, Precision, Struct, Ty};

use crate::builtin::{Code, Intrinsic};
use crate::{Stage, language::Dialect};

#[derive(Debug)]
pub struct Module {
    pub stage: Stage,
    pub dialect: Dialect,
    /// `#pragma STDGL invariant(all)`.
    pub all_invariant: bool,
    pub structs: Arena<Struct>,
    pub variables: Arena<Variable>,
    pub functions: Arena<Function>,
    pub expressions: Arena<Expression>,
    /// The argument lists of all calls, end to end.
    pub arguments: Vec<Expr>,
    /// The bits of the components of all constants, end to end. Matrices are column-major.
    pub constants: Vec<u32>,
    pub main: Option<Handle<Function>>,
    /// A function that `main` reaches and that has no body, which fails the link.
    pub undefined: Option<Handle<Function>>,
}

impl Module {
    pub fn ty(&self, expression: Expr) -> Ty {
        self.expressions[expression].ty
    }

    /// Whether the results of a fragment shader may depend on which way y points.
    pub fn sees_orientation(&self) -> bool {
        let has_y = |input: &Variable| matches!(input.built_in, Some(BuiltIn::FragCoord | BuiltIn::PointCoord));
        let is_dfdy =
            |node| matches!(node, Node::Intrinsic(Intrinsic { code: Code::Derivative(spirv::Op::DPdy), .. }, _));
        self.variables_in(Class::Input).any(|(_, input)| input.usage.active && has_y(input))
            || self.expressions.iter().any(|(_, expression)| is_dfdy(expression.node))
    }

    pub fn list(&self, list: List) -> &[Expr] {
        &self.arguments[list.start as usize..list.end as usize]
    }

    /// The components of a constant expression.
    pub fn constant(&self, expression: Expr) -> Option<&[u32]> {
        let Expression { node: Node::Constant(start), ty, .. } = self.expressions[expression] else { return None };
        Some(&self.constants[start as usize..][..self.size(ty).components as usize])
    }

    pub fn variables_in(&self, class: Class) -> impl Iterator<Item = (Var, &Variable)> {
        self.variables.iter().filter(move |(_, variable)| variable.class == class)
    }

    /// A built-in variable, if the shader names it.
    pub fn built_in(&self, which: BuiltIn) -> Option<(Var, &Variable)> {
        self.variables.iter().find(|(_, variable)| variable.built_in == Some(which))
    }
}

pub type Var = Handle<Variable>;

/// Where a variable lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A local variable or parameter.
    Local,
    /// A `const` parameter.
    ReadOnly,
    Global,
    Input,
    Output,
    Uniform,
    /// The instance of a uniform block. Its name is empty if the members are global names.
    Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    Position,
    PointSize,
    VertexId,
    InstanceId,
    FragCoord,
    FrontFacing,
    PointCoord,
    FragColor,
    FragData,
    FragDepth,
    DepthRange,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interpolation {
    #[default]
    Smooth,
    Centroid,
    Flat,
}

/// The layout qualifier of a block. All three are laid out as std140.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Packing {
    #[default]
    Shared,
    Packed,
    Std140,
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Ty,
    pub class: Class,
    pub precision: Option<Precision>,
    pub built_in: Option<BuiltIn>,
    pub interpolation: Interpolation,
    pub invariant: bool,
    pub location: Option<u32>,
    pub packing: Packing,
    /// The constant that a global starts with.
    pub initializer: Option<Expr>,
    pub usage: Usage,
}

impl Variable {
    pub fn new(name: &str, ty: Ty, class: Class, precision: Option<Precision>) -> Self {
        Self {
            name: name.to_owned(),
            ty,
            class,
            precision,
            built_in: None,
            interpolation: Interpolation::default(),
            invariant: false,
            location: None,
            packing: Packing::default(),
            initializer: None,
            usage: Usage::default(),
        }
    }
}

/// What a shader does with a variable.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// How often it is named anywhere ("static use").
    pub references: u32,
    /// How many of the references have a constant subscript.
    pub constant_subscripts: u32,
    /// One bit for each of those subscripts.
    pub subscripts: u32,
    /// It is named in code that `main` reaches.
    pub active: bool,
    /// It is changed after its declaration.
    pub written: bool,
    /// An array or matrix in it has a subscript that is not constant.
    pub indexed: bool,
}

impl Usage {
    /// Whether an element of an array, or with 0 a variable that is none, may be accessed.
    pub fn touches(self, element: u32) -> bool {
        self.references > self.constant_subscripts
            || self.subscripts.checked_shr(element).is_none_or(|bit| bit & 1 != 0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    ConstIn,
    Out,
    InOut,
}

impl Direction {
    pub fn is_output(self) -> bool {
        matches!(self, Self::Out | Self::InOut)
    }
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub result: Ty,
    pub parameters: Vec<(Direction, Ty)>,
    pub definition: Option<Definition>,
}

#[derive(Debug, Default)]
pub struct Definition {
    pub line: u32,
    pub parameters: Vec<Var>,
    pub body: Vec<Statement>,
    pub has_return: bool,
    /// One entry for each call.
    pub calls: Vec<Handle<Function>>,
    /// One entry for each reference to a variable that is not local.
    pub globals: Vec<Var>,
    /// The tokens of the body.
    pub weight: u32,
}

/// Scopes are resolved, so a compound statement is just its statements.
#[derive(Debug)]
pub enum Statement {
    Expression(Expr),
    Declare(Var, Option<Expr>),
    /// An `if` with all its `else if`s.
    If {
        arms: Vec<(Expr, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    Loop(Loop),
    Switch(Expr, Vec<Case>),
    Break,
    Continue,
    Discard,
    Return(Option<Expr>),
}

#[derive(Debug, Default)]
pub struct Loop {
    /// The condition of a `for` or `while`.
    pub before: Option<Expr>,
    pub body: Vec<Statement>,
    pub step: Option<Expr>,
    /// The condition of a `do`.
    pub after: Option<Expr>,
}

/// A run of labels and the statements up to the next label.
#[derive(Debug, Default)]
pub struct Case {
    pub values: Vec<u32>,
    pub is_default: bool,
    pub body: Vec<Statement>,
}
