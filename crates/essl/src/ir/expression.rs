//! Expressions.

use super::{Function, Handle, Ty, Var};
use crate::builtin::{Intrinsic, Lookup};

pub type Expr = Handle<Expression>;

#[derive(Clone, Copy, Debug)]
pub struct Expression {
    pub node: Node,
    pub ty: Ty,
    /// How deep a walk recurses, given that it follows the left operands of binary operators in a loop.
    pub depth: u16,
    /// It must not be evaluated unless control reaches it: it has an effect, may trap, or is costly.
    pub guarded: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Node {
    /// The start of the components in `Module::constants`. Exactly the constant expressions are this node.
    Constant(u32),
    Variable(Var),
    Member(Expr, u32),
    /// A vector with a constant subscript is a `Swizzle` instead.
    Index(Expr, Expr),
    /// Its operand is never another swizzle.
    Swizzle(Expr, Swizzle),
    Unary(UnaryOp, Expr),
    Binary(BinaryOp, Expr, Expr),
    Select(Expr, Expr, Expr),
    /// Plain and compound assignment, and `++` and `--`; the postfix forms yield the old value.
    Assign {
        target: Expr,
        op: Option<BinaryOp>,
        value: Expr,
        yields_old: bool,
    },
    Construct(List),
    Call(Handle<Function>, List),
    Intrinsic(&'static Intrinsic, List),
    Texture(Lookup, List),
}

/// A range of `Module::arguments`.
#[derive(Clone, Copy, Debug)]
pub struct List {
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Swizzle {
    pub components: [u8; 4],
    pub length: u8,
    /// A component appears twice, here or in a swizzle that this one was merged with, so it cannot be assigned to.
    pub repeats: bool,
}

impl Swizzle {
    pub fn new(picks: &[u8]) -> Self {
        let mut components = [0; 4];
        components[..picks.len()].copy_from_slice(picks);
        let repeats = (1..picks.len()).any(|index| picks[..index].contains(&picks[index]));
        Self { components, length: picks.len() as u8, repeats }
    }

    /// This swizzle applied to the result of `inner`.
    pub fn after(self, inner: Self) -> Self {
        let components = self.components.map(|component| inner.components[usize::from(component)]);
        Self { components, length: self.length, repeats: self.repeats || inner.repeats }
    }

    pub fn picks(self) -> impl Iterator<Item = u32> {
        self.components.into_iter().take(self.length.into()).map(u32::from)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Xor,
    Or,
    Sequence,
}

impl BinaryOp {
    /// A higher number binds tighter. The preprocessor has the same order.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Multiply | Self::Divide | Self::Remainder => 11,
            Self::Add | Self::Subtract => 10,
            Self::ShiftLeft | Self::ShiftRight => 9,
            Self::Less | Self::Greater | Self::LessEqual | Self::GreaterEqual => 8,
            Self::Equal | Self::NotEqual => 7,
            Self::BitAnd => 6,
            Self::BitXor => 5,
            Self::BitOr => 4,
            Self::And => 3,
            Self::Xor => 2,
            Self::Or => 1,
            Self::Sequence => 0,
        }
    }
}
