//! Operators and constructors on constants, which are the bits of their components.

use crate::ir::{BinaryOp, BinaryOp::*, Module, Ty, UnaryOp};
use crate::{ScalarKind, Type};

pub fn unary(op: UnaryOp, kind: ScalarKind, value: u32) -> u32 {
    match (op, kind) {
        (UnaryOp::Plus, _) => value,
        (UnaryOp::Negate, ScalarKind::Float) => (-f32::from_bits(value)).to_bits(),
        (UnaryOp::Negate, _) => value.wrapping_neg(),
        (UnaryOp::Not, _) => value ^ 1,
        (UnaryOp::Complement, _) => !value,
    }
}

/// One component of a binary operator. Where the language leaves the result undefined, it is some number.
pub fn scalar(op: BinaryOp, kind: ScalarKind, a: u32, b: u32) -> u32 {
    let (x, y) = (f32::from_bits(a), f32::from_bits(b));
    let order = match kind {
        ScalarKind::Float => x.partial_cmp(&y),
        ScalarKind::Int => Some((a as i32).cmp(&(b as i32))),
        ScalarKind::Uint | ScalarKind::Bool => Some(a.cmp(&b)),
    };
    match (op, kind) {
        (Multiply, ScalarKind::Float) => (x * y).to_bits(),
        (Divide, ScalarKind::Float) => (x / y).to_bits(),
        (Add, ScalarKind::Float) => (x + y).to_bits(),
        (Subtract, ScalarKind::Float) => (x - y).to_bits(),
        (Divide | Remainder, _) if b == 0 => 0,
        (Divide, ScalarKind::Int) => (a as i32).wrapping_div(b as i32) as u32,
        (Remainder, ScalarKind::Int) => (a as i32).wrapping_rem(b as i32) as u32,
        (ShiftRight, ScalarKind::Int) => (a as i32).wrapping_shr(b) as u32,
        (Multiply, _) => a.wrapping_mul(b),
        (Divide, _) => a / b,
        (Remainder, _) => a % b,
        (Add, _) => a.wrapping_add(b),
        (Subtract, _) => a.wrapping_sub(b),
        (ShiftLeft, _) => a.wrapping_shl(b),
        (ShiftRight, _) => a.wrapping_shr(b),
        (Less, _) => order.is_some_and(|order| order.is_lt()).into(),
        (Greater, _) => order.is_some_and(|order| order.is_gt()).into(),
        (LessEqual, _) => order.is_some_and(|order| order.is_le()).into(),
        (GreaterEqual, _) => order.is_some_and(|order| order.is_ge()).into(),
        (Equal, _) => order.is_some_and(|order| order.is_eq()).into(),
        (NotEqual, _) => order.is_none_or(|order| order.is_ne()).into(),
        (BitAnd | And, _) => a & b,
        (BitXor | Xor, _) => a ^ b,
        (BitOr | Or, _) => a | b,
        (Sequence, _) => b,
    }
}

/// Component `index` of an operand, where a scalar stands for every component.
pub fn spread(value: &[u32], index: usize) -> u32 {
    value[if value.len() == 1 { 0 } else { index }]
}

/// Whether `*` on these operands is the product of linear algebra.
pub fn is_matrix_product(left: Type, right: Type) -> bool {
    (left.is_matrix() || right.is_matrix()) && left.components() > 1 && right.components() > 1
}

/// A binary operator other than `==`, `!=` and the comma.
pub fn binary(op: BinaryOp, (left, a): (Type, &[u32]), (right, b): (Type, &[u32])) -> Vec<u32> {
    if op != Multiply || !is_matrix_product(left, right) {
        return (0..a.len().max(b.len())).map(|i| scalar(op, left.kind(), spread(a, i), spread(b, i))).collect();
    }
    // A vector on the left is a matrix of one row.
    let inner = right.rows() as usize;
    let rows = a.len() / inner;
    let element = |column: &[u32], row: usize| {
        (0..inner).map(|k| f32::from_bits(a[k * rows + row]) * f32::from_bits(column[k])).sum::<f32>().to_bits()
    };
    b.chunks(inner).flat_map(|column| (0..rows).map(move |row| element(column, row))).collect()
}

pub fn equal(module: &Module, ty: Ty, a: &[u32], b: &[u32]) -> bool {
    if let Some(ty) = ty.numeric() {
        return a.iter().zip(b).all(|(&a, &b)| scalar(Equal, ty.kind(), a, b) != 0);
    }
    let mut end = 0;
    module.parts(ty).all(|part| {
        let start = end;
        end += module.size(part).components as usize;
        equal(module, part, &a[start..end], &b[start..end])
    })
}

pub fn convert(value: u32, from: ScalarKind, to: ScalarKind) -> u32 {
    let float = f32::from_bits(value);
    match (from, to) {
        (ScalarKind::Float, ScalarKind::Float) => value,
        (ScalarKind::Float, ScalarKind::Int) => float as i32 as u32,
        (ScalarKind::Float, ScalarKind::Uint) => float as i64 as u32,
        (ScalarKind::Float, ScalarKind::Bool) => (float != 0.0).into(),
        (ScalarKind::Int, ScalarKind::Float) => (value as i32 as f32).to_bits(),
        (_, ScalarKind::Float) => (value as f32).to_bits(),
        (_, ScalarKind::Bool) => (value != 0).into(),
        _ => value,
    }
}

/// The bits of the number 1.
pub fn one(kind: ScalarKind) -> u32 {
    convert(1, ScalarKind::Uint, kind)
}

/// The components of a constructed scalar, vector or matrix (GLSL ES 3.00, section 5.4.2), given those of all its
/// arguments and the type of the first. The emitter uses it on ids.
pub fn arrange<T: Copy>(target: Type, first: Type, given: &[T], [zero, one]: [T; 2]) -> Vec<T> {
    let pick = |index: u32| {
        let (column, row) = (index / target.rows(), index % target.rows());
        let diagonal = |value| if column == row { value } else { zero };
        match *given {
            [scalar] if target.is_matrix() => diagonal(scalar),
            [scalar] => scalar,
            _ if !(target.is_matrix() && first.is_matrix()) => given[index as usize],
            _ if column < first.columns() && row < first.rows() => given[(column * first.rows() + row) as usize],
            _ => diagonal(one),
        }
    };
    (0..target.components()).map(pick).collect()
}
