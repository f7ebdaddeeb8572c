//! The built-in functions other than texture lookups.

use spirv::{GlslStd450Op as Gl, Op};

use super::arithmetic::instruction;
use super::expression::{Operand, numeric};
use super::{Emitter, Id};
use crate::builtin::Code;
use crate::ir::{Expr, Ty};
use crate::{ScalarKind, Type};

/// GPUs make `pow` of a logarithm, a product and an exponential, which take about as long as nine multiplications.
const MAX_POWER_PRODUCTS: u32 = 7;

/// The whole number that all components of an exponent are, if multiplying is the quicker way to that power.
fn cheap_exponent(components: &[u32]) -> Option<u32> {
    let whole = f32::from_bits(components[0]) as u32;
    let is_whole = components.iter().all(|&bits| bits == (whole as f32).to_bits());
    let products = whole.checked_ilog2()? + whole.count_ones() - 1;
    (is_whole && products <= MAX_POWER_PRODUCTS).then_some(whole)
}

impl Emitter<'_> {
    #[inline(never)]
    pub(super) fn intrinsic(&mut self, code: Code, ty: Ty, arguments: &[Expr]) -> Id {
        if let Code::Modf = code {
            return self.modf(ty, arguments[0], arguments[1]);
        }
        if let Code::Float(Gl::Pow, _) = code
            && let Some(exponent) = self.module.constant(arguments[1]).and_then(cheap_exponent)
        {
            let base = self.value(arguments[0]);
            return self.power(ty, base, exponent);
        }
        let operands = self.operands(arguments);
        self.apply(code, numeric(ty), &operands)
    }

    #[inline(never)]
    fn apply(&mut self, code: Code, result: Type, operands: &[Operand]) -> Id {
        let first = operands[0].0;
        let ids = || operands.iter().map(|operand| operand.1).collect::<Vec<_>>();
        let componentwise = match (code, operands) {
            (Code::Unary(op, _) | Code::Float(op, _), _) => op,
            (Code::Numeric(ops, _), _) => ops[first.kind() as usize],
            (Code::Atan, [_]) => Gl::Atan,
            (Code::Atan, _) => Gl::Atan2,
            (Code::Mix, &[x, y, pick]) if pick.0.kind() == ScalarKind::Bool => {
                return self.componentwise(Op::Select, &[pick, y, x], result);
            }
            (Code::Mix, _) => Gl::FMix,
            (Code::Whole(op), _) => return self.extended(op, result, &ids()),
            (Code::Core(Op::Dot), _) if first.rows() == 1 => return self.op(Op::FMul, result, &ids()),
            (Code::Derivative(Op::DPdy), _) => {
                let slope = self.op(Op::DPdy, result, &ids());
                let Some([scale, _]) = self.orientation() else { return slope };
                return self.componentwise(Op::FMul, &[(result, slope), (numeric(Ty::FLOAT), scale)], result);
            }
            (Code::Core(op) | Code::Test(op, _) | Code::Derivative(op), _) => return self.op(op, result, &ids()),
            (Code::Compare(op), _) => return self.op(instruction(op, first.kind()), result, &ids()),
            (Code::Mod, _) => return self.componentwise(Op::FMod, operands, result),
            (Code::MatrixCompMult, _) => return self.componentwise(Op::FMul, operands, result),
            (Code::Modf, _) => unreachable!("the second argument of modf is not an operand"),
        };
        let widened: Vec<_> = operands.iter().map(|&operand| self.splat(operand, result.rows())).collect();
        self.extended(componentwise, result, &widened)
    }

    /// By squaring and multiplying, from the exponent's highest bit down.
    #[inline(never)]
    fn power(&mut self, ty: Ty, base: Id, exponent: u32) -> Id {
        (0..exponent.ilog2()).rev().fold(base, |so_far, bit| {
            let square = self.op(Op::FMul, ty, &[so_far, so_far]);
            if exponent >> bit & 1 == 1 { self.op(Op::FMul, ty, &[square, base]) } else { square }
        })
    }

    #[inline(never)]
    fn modf(&mut self, ty: Ty, value: Expr, whole: Expr) -> Id {
        let (value, target, part) = (self.value(value), self.target(whole), self.ty(ty));
        let pair = self.out.ty(Op::TypeStruct, &[part, part]);
        let parts = self.out.extended(Gl::ModfStruct, pair, &[value]);
        let [fraction, whole] = [0, 1].map(|index| self.op(Op::CompositeExtract, ty, &[parts, index]));
        self.store(&target, whole);
        fraction
    }
}
