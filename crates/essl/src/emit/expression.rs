//! Expressions. Operands are evaluated from left to right.

use spirv::Op;

use super::{Emitter, Id};
use crate::ir::{BinaryOp, Expr, Expression, Node, Swizzle, Ty};
use crate::{ScalarKind, Type, fold};

/// A scalar, vector or matrix that has been evaluated.
pub type Operand = (Type, Id);

impl Emitter<'_> {
    pub(super) fn value(&mut self, expression: Expr) -> Id {
        if self.out.is_exhausted() {
            return 0;
        }
        let module = self.module;
        let Expression { node, ty, .. } = module.expressions[expression];
        match node {
            Node::Constant(start) => self.constant(ty, start),
            Node::Variable(_) | Node::Member(..) | Node::Index(..) => self.read(expression),
            Node::Swizzle(base, swizzle) => {
                let (vector, value) = self.operand(base);
                self.swizzle(value, vector.kind(), swizzle)
            }
            Node::Unary(op, operand) => {
                let operand = self.operand(operand);
                self.unary(op, operand)
            }
            Node::Binary(..) => self.chain(expression),
            Node::Select(condition, accepted, rejected) => self.choose(condition, accepted, rejected),
            Node::Assign { target, op, value, yields_old } => self.assign(target, op, value, yields_old),
            Node::Construct(arguments) => self.construct(ty, module.list(arguments)),
            Node::Call(function, arguments) => self.call(function, module.list(arguments)),
            Node::Intrinsic(intrinsic, arguments) => self.intrinsic(intrinsic.code, ty, module.list(arguments)),
            Node::Texture(lookup, arguments) => self.texture(lookup, ty, module.list(arguments)),
        }
    }

    /// Evaluates an expression that the front end has checked to be a scalar, vector or matrix.
    pub(super) fn operand(&mut self, expression: Expr) -> Operand {
        (numeric(self.module.ty(expression)), self.value(expression))
    }

    #[inline(never)]
    pub(super) fn operands(&mut self, expressions: &[Expr]) -> Vec<Operand> {
        expressions.iter().map(|&expression| self.operand(expression)).collect()
    }

    #[inline(never)]
    fn read(&mut self, expression: Expr) -> Id {
        let access = self.access(expression);
        self.load(&access.source, self.module.ty(expression))
    }

    pub(super) fn swizzle(&mut self, vector: Id, kind: ScalarKind, swizzle: Swizzle) -> Id {
        let ty = Type::Vector(kind, swizzle.length);
        let [x, y, z, w] = swizzle.components.map(u32::from);
        match swizzle.length {
            1 => self.op(Op::CompositeExtract, ty, &[vector, x]),
            length => self.op(Op::VectorShuffle, ty, &[vector, vector, x, y, z, w][..2 + usize::from(length)]),
        }
    }

    /// The first components of a vector.
    pub(super) fn truncate(&mut self, (ty, value): Operand, size: u32) -> Id {
        if ty.rows() == size {
            value
        } else {
            self.swizzle(value, ty.kind(), Swizzle::new(&[0, 1, 2][..size as usize]))
        }
    }

    /// Binary operators that nest to the left, without recursion.
    #[inline(never)]
    fn chain(&mut self, expression: Expr) -> Id {
        let module = self.module;
        let (mut links, mut first) = (Vec::new(), expression);
        while let Node::Binary(op, left, right) = module.expressions[first].node {
            links.push((op, left, right, module.ty(first)));
            first = left;
        }
        let mut value = self.value(first);
        for &(op, left, right, ty) in links.iter().rev() {
            if matches!(op, BinaryOp::And | BinaryOp::Or) && module.expressions[right].guarded {
                value = self.short_circuit(op, value, right);
                continue;
            }
            let operand = self.value(right);
            value = match op {
                _ if self.out.is_exhausted() => 0,
                BinaryOp::Sequence => operand,
                BinaryOp::Equal | BinaryOp::NotEqual => self.compare_whole(op, module.ty(left), value, operand),
                _ => self.binary(
                    op,
                    (numeric(module.ty(left)), value),
                    (numeric(module.ty(right)), operand),
                    numeric(ty),
                ),
            };
        }
        value
    }

    fn short_circuit(&mut self, op: BinaryOp, left: Id, right: Expr) -> Id {
        let (rest, merge) = (self.out.id(), self.out.id());
        let operands = if op == BinaryOp::And { [left, rest, merge] } else { [left, merge, rest] };
        let header = self.out.select(merge, Op::BranchConditional, &operands);
        self.out.begin_block(rest);
        let right = self.value(right);
        let end = self.out.branch(merge);
        self.merge_values(merge, Ty::BOOL, &[(left, header), (right, end)])
    }

    /// Opens a merge block, and gives the value of whichever block led to it.
    pub(super) fn merge_values(&mut self, merge: Id, ty: Ty, arms: &[(Id, Option<Id>)]) -> Id {
        self.out.begin_block(merge);
        let operands: Vec<_> = arms.iter().filter_map(|&(value, block)| Some([value, block?])).flatten().collect();
        if ty == Ty::VOID { 0 } else { self.op(Op::Phi, ty, &operands) }
    }

    #[inline(never)]
    fn choose(&mut self, condition: Expr, accepted: Expr, rejected: Expr) -> Id {
        let (module, ty) = (self.module, self.module.ty(accepted));
        let condition = self.operand(condition);
        if let Some((_, size)) = ty.as_vector()
            && !module.expressions[accepted].guarded
            && !module.expressions[rejected].guarded
        {
            let operands = [self.splat(condition, size), self.value(accepted), self.value(rejected)];
            return self.op(Op::Select, ty, &operands);
        }
        let [yes, no, merge] = [(); 3].map(|()| self.out.id());
        self.out.select(merge, Op::BranchConditional, &[condition.1, yes, no]);
        let arms = [(yes, accepted), (no, rejected)].map(|(label, arm)| {
            self.out.begin_block(label);
            (self.value(arm), self.out.branch(merge))
        });
        self.merge_values(merge, ty, &arms)
    }

    #[inline(never)]
    fn assign(&mut self, target: Expr, op: Option<BinaryOp>, value: Expr, yields_old: bool) -> Id {
        let ty = self.module.ty(target);
        let target = self.target(target);
        let Some(op) = op else {
            let value = self.value(value);
            self.store(&target, value);
            return value;
        };
        let operand = self.operand(value);
        let old = self.load_target(&target, ty);
        let new = self.binary(op, (numeric(ty), old), operand, numeric(ty));
        self.store(&target, new);
        if yields_old { old } else { new }
    }

    #[inline(never)]
    fn construct(&mut self, ty: Ty, arguments: &[Expr]) -> Id {
        if let Some(target) = ty.numeric() {
            let operands = self.operands(arguments);
            return self.construct_numeric(target, &operands);
        }
        let parts: Vec<_> = arguments.iter().map(|&argument| self.value(argument)).collect();
        self.op(Op::CompositeConstruct, ty, &parts)
    }

    #[inline(never)]
    fn construct_numeric(&mut self, target: Type, operands: &[Operand]) -> Id {
        let (kind, size, first) = (target.kind(), target.rows(), operands[0].0);
        let given: u32 = operands.iter().map(|operand| operand.0.components()).sum();
        let all_vectors = !target.is_matrix() && operands.iter().all(|operand| !operand.0.is_matrix());
        let are_columns = given == target.components() && operands.iter().all(|operand| operand.0 == target.column());
        match *operands {
            [(ty, value)] if ty == target => value,
            [(ty, value)] if all_vectors => {
                let kept = size.min(ty.rows());
                let value = self.truncate((ty, value), kept);
                let value = self.convert(value, Type::Vector(ty.kind(), kept as u8), kind);
                self.splat((Type::Vector(kind, kept as u8), value), size)
            }
            _ if are_columns || (all_vectors && given == size) => {
                let parts: Vec<_> = operands.iter().map(|&(ty, value)| self.convert(value, ty, kind)).collect();
                self.op(Op::CompositeConstruct, target, &parts)
            }
            _ => {
                let scalars: Vec<_> = operands.iter().flat_map(|&operand| self.components(operand, kind)).collect();
                let constants = [0, fold::one(kind)].map(|bits| self.scalar(kind, bits));
                let scalars = fold::arrange(target, first, &scalars, constants);
                let columns: Vec<_> =
                    scalars.chunks(size as usize).map(|column| self.gather(target.column(), column)).collect();
                self.gather(target, &columns)
            }
        }
    }

    /// Makes a vector from scalars or a matrix from columns. A single part is the whole already.
    pub(super) fn gather(&mut self, ty: Type, parts: &[Id]) -> Id {
        if let [whole] = *parts { whole } else { self.op(Op::CompositeConstruct, ty, parts) }
    }

    /// The scalars of an operand, converted to a kind.
    pub(super) fn components(&mut self, (ty, value): Operand, kind: ScalarKind) -> Vec<Id> {
        let scalar = Type::Vector(ty.kind(), 1);
        let mut component = |index| {
            let component = match ty {
                Type::Matrix { .. } => {
                    self.op(Op::CompositeExtract, scalar, &[value, index / ty.rows(), index % ty.rows()])
                }
                _ if ty == scalar => value,
                _ => self.op(Op::CompositeExtract, scalar, &[value, index]),
            };
            self.convert(component, scalar, kind)
        };
        (0..ty.components()).map(&mut component).collect()
    }
}

/// Narrows a type that the front end has checked.
pub fn numeric(ty: Ty) -> Type {
    ty.numeric().expect("operands of arithmetic are scalars, vectors or matrices")
}
