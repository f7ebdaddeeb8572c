//! Operators and conversions on evaluated operands.

use spirv::Op;

use super::expression::Operand;
use super::{Emitter, Id};
use crate::ir::{BinaryOp, BinaryOp::*, Ty, UnaryOp};
use crate::{ScalarKind, Type, fold};

/// The instruction for a componentwise operator.
pub fn instruction(op: BinaryOp, kind: ScalarKind) -> Op {
    let by_kind = |float, int, uint| match kind {
        ScalarKind::Float => float,
        ScalarKind::Int => int,
        ScalarKind::Uint | ScalarKind::Bool => uint,
    };
    match op {
        Multiply => by_kind(Op::FMul, Op::IMul, Op::IMul),
        Divide => by_kind(Op::FDiv, Op::SDiv, Op::UDiv),
        Remainder => by_kind(Op::FMod, Op::SRem, Op::UMod),
        Add => by_kind(Op::FAdd, Op::IAdd, Op::IAdd),
        Subtract => by_kind(Op::FSub, Op::ISub, Op::ISub),
        ShiftLeft => Op::ShiftLeftLogical,
        ShiftRight if kind == ScalarKind::Int => Op::ShiftRightArithmetic,
        ShiftRight => Op::ShiftRightLogical,
        Less => by_kind(Op::FOrdLessThan, Op::SLessThan, Op::ULessThan),
        Greater => by_kind(Op::FOrdGreaterThan, Op::SGreaterThan, Op::UGreaterThan),
        LessEqual => by_kind(Op::FOrdLessThanEqual, Op::SLessThanEqual, Op::ULessThanEqual),
        GreaterEqual => by_kind(Op::FOrdGreaterThanEqual, Op::SGreaterThanEqual, Op::UGreaterThanEqual),
        Equal if kind == ScalarKind::Bool => Op::LogicalEqual,
        Equal => by_kind(Op::FOrdEqual, Op::IEqual, Op::IEqual),
        NotEqual if kind != ScalarKind::Bool => by_kind(Op::FUnordNotEqual, Op::INotEqual, Op::INotEqual),
        NotEqual | Xor => Op::LogicalNotEqual,
        BitAnd => Op::BitwiseAnd,
        BitXor => Op::BitwiseXor,
        BitOr => Op::BitwiseOr,
        And => Op::LogicalAnd,
        Or => Op::LogicalOr,
        Sequence => unreachable!("the sequence operator computes nothing"),
    }
}

impl Emitter<'_> {
    /// Widens a scalar to a vector, and leaves a vector as it is.
    pub(super) fn splat(&mut self, (ty, value): Operand, size: u32) -> Id {
        if ty.rows() > 1 {
            value
        } else {
            self.gather(Type::Vector(ty.kind(), size as u8), &[value; 4][..size as usize])
        }
    }

    /// Applies an instruction to each column or the only one, with scalars widened to fit.
    pub(super) fn componentwise(&mut self, op: Op, operands: &[Operand], result: Type) -> Id {
        let column = |this: &mut Self, index| {
            let mut ids = [0; 3];
            for (id, &(ty, value)) in ids.iter_mut().zip(operands) {
                *id = match ty {
                    Type::Matrix { .. } => this.op(Op::CompositeExtract, ty.column(), &[value, index]),
                    _ => this.splat((ty, value), result.rows()),
                };
            }
            this.op(op, result.column(), &ids[..operands.len()])
        };
        let columns = [0, 1, 2, 3].map(|index| if index < result.columns() { column(self, index) } else { 0 });
        self.gather(result, &columns[..result.columns() as usize])
    }

    #[inline(never)]
    pub(super) fn unary(&mut self, op: UnaryOp, (ty, value): Operand) -> Id {
        let op = match op {
            UnaryOp::Plus => return value,
            UnaryOp::Negate if ty.kind() == ScalarKind::Float => Op::FNegate,
            UnaryOp::Negate => Op::SNegate,
            UnaryOp::Not => Op::LogicalNot,
            UnaryOp::Complement => Op::Not,
        };
        self.componentwise(op, &[(ty, value)], ty)
    }

    #[inline(never)]
    pub(super) fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand, result: Type) -> Id {
        if op == Multiply && result.kind() == ScalarKind::Float {
            let (left, right) = if left.0.rows() == 1 { (right, left) } else { (left, right) };
            let product = match (left.0, right.0) {
                (Type::Matrix { .. }, Type::Matrix { .. }) => Op::MatrixTimesMatrix,
                (Type::Matrix { .. }, Type::Vector(_, 1)) => Op::MatrixTimesScalar,
                (Type::Matrix { .. }, _) => Op::MatrixTimesVector,
                (_, Type::Matrix { .. }) => Op::VectorTimesMatrix,
                (Type::Vector(_, 2..), Type::Vector(_, 1)) => Op::VectorTimesScalar,
                _ => Op::FMul,
            };
            return self.op(product, result, &[left.1, right.1]);
        }
        self.componentwise(instruction(op, left.0.kind()), &[left, right], result)
    }

    /// `==` or `!=` on any type.
    #[inline(never)]
    pub(super) fn compare_whole(&mut self, op: BinaryOp, ty: Ty, left: Id, right: Id) -> Id {
        let (reduce, combine) = if op == Equal { (Op::All, Op::LogicalAnd) } else { (Op::Any, Op::LogicalOr) };
        if let Some((kind, size)) = ty.as_vector() {
            let each = self.op(instruction(op, kind), Ty::vector(ScalarKind::Bool, size), &[left, right]);
            return if size == 1 { each } else { self.op(reduce, Ty::BOOL, &[each]) };
        }
        let mut so_far = None;
        for (index, part) in (0..).zip(self.module.parts(ty)) {
            let [left, right] = [left, right].map(|whole| self.op(Op::CompositeExtract, part, &[whole, index]));
            let holds = self.compare_whole(op, part, left, right);
            so_far = Some(so_far.map_or(holds, |so_far| self.op(combine, Ty::BOOL, &[so_far, holds])));
        }
        so_far.unwrap_or_default()
    }

    /// Converts a scalar or vector to another kind.
    pub(super) fn convert(&mut self, value: Id, from: Type, kind: ScalarKind) -> Id {
        use ScalarKind::{Bool, Float, Int, Uint};
        let to = Type::Vector(kind, from.rows() as u8);
        let op = match (from.kind(), kind) {
            (Float, Float) | (Int, Int) | (Uint, Uint) | (Bool, Bool) => return value,
            (Bool, _) => {
                let [one, zero] = [fold::one(kind), 0].map(|bits| self.uniform_constant(to, bits));
                return self.op(Op::Select, to, &[value, one, zero]);
            }
            (_, Bool) => {
                let zero = self.uniform_constant(from, 0);
                return self.op(instruction(NotEqual, from.kind()), to, &[value, zero]);
            }
            (Float, Int) => Op::ConvertFToS,
            (Float, Uint) => Op::ConvertFToU,
            (Int, Float) => Op::ConvertSToF,
            (Uint, Float) => Op::ConvertUToF,
            (Int, Uint) | (Uint, Int) => Op::Bitcast,
        };
        self.op(op, to, &[value])
    }

    /// Reads the bits of a scalar or vector as another kind.
    pub(super) fn reinterpret(&mut self, (ty, value): Operand, kind: ScalarKind) -> Operand {
        let to = Type::Vector(kind, ty.rows() as u8);
        (to, if to == ty { value } else { self.op(Op::Bitcast, to, &[value]) })
    }
}
