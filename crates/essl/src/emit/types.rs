//! Types and constants.
//!
//! A type has two forms. The plain one is for values; a sampler in it is a placeholder that nothing reads. The laid-out
//! one is for blocks; it has offsets and strides, `uint` for `bool`, and no samplers.

use spirv::{Decoration, Op};

use super::{Emitter, Id};
use crate::ir::{Base, Ty};
use crate::std140::{Laid, VECTOR_STRIDE};
use crate::{ScalarKind, Type};

impl Emitter<'_> {
    pub(super) fn ty(&mut self, ty: impl Into<Ty>) -> Id {
        let ty = ty.into();
        if let Some(&id) = self.types.get(&ty) {
            return id;
        }
        let id = self.declare_type(ty);
        self.types.insert(ty, id);
        id
    }

    fn declare_type(&mut self, ty: Ty) -> Id {
        let module = self.module;
        let (op, operands) = match (ty.length, ty.base) {
            (Some(length), _) => (Op::TypeArray, vec![self.ty(ty.without_length()), self.int(length)]),
            (_, Base::Void) => (Op::TypeVoid, vec![]),
            (_, Base::Struct(_)) => (Op::TypeStruct, module.parts(ty).map(|member| self.ty(member)).collect()),
            (_, Base::Basic(ty)) => match ty {
                Type::Vector(ScalarKind::Float, 1) => (Op::TypeFloat, vec![32]),
                Type::Vector(ScalarKind::Int, 1) | Type::Sampler(_) => (Op::TypeInt, vec![32, 1]),
                Type::Vector(ScalarKind::Uint, 1) => (Op::TypeInt, vec![32, 0]),
                Type::Vector(ScalarKind::Bool, 1) => (Op::TypeBool, vec![]),
                Type::Vector(kind, size) => (Op::TypeVector, vec![self.ty(Type::Vector(kind, 1)), size.into()]),
                Type::Matrix { columns, .. } => (Op::TypeMatrix, vec![self.ty(ty.column()), columns.into()]),
            },
        };
        self.out.ty(op, &operands)
    }

    pub(super) fn laid_type(&mut self, laid: Laid) -> Id {
        match laid.ty.numeric() {
            Some(Type::Vector(ScalarKind::Bool, size)) => return self.ty(Type::Vector(ScalarKind::Uint, size)),
            Some(ty) => return self.ty(ty),
            None if self.laid_types.contains_key(&laid) => return self.laid_types[&laid],
            None => {}
        }
        let module = self.module;
        let id = if let Some(length) = laid.ty.length {
            let operands = [self.laid_type(laid.element()), self.int(length)];
            let id = self.out.distinct_type(Op::TypeArray, &operands);
            self.out.decorate(id, Decoration::ArrayStride, &[laid.array_stride(module)]);
            id
        } else {
            let members = laid.members(module).filter(|(member, ..)| module.size(member.ty).has_data());
            self.laid_struct(&members.map(|(_, laid, offset)| (laid, offset)).collect::<Vec<_>>())
        };
        self.laid_types.insert(laid, id);
        id
    }

    /// A structure of members at these offsets.
    pub(super) fn laid_struct(&mut self, members: &[(Laid, u32)]) -> Id {
        let types: Vec<_> = members.iter().map(|&(member, _)| self.laid_type(member)).collect();
        let id = self.out.distinct_type(Op::TypeStruct, &types);
        for (index, &(member, offset)) in (0..).zip(members) {
            self.out.decorate_member(id, index, Decoration::Offset, &[offset]);
            if let Base::Basic(Type::Matrix { .. }) = member.ty.base {
                let order = if member.row_major { Decoration::RowMajor } else { Decoration::ColMajor };
                self.out.decorate_member(id, index, order, &[]);
                self.out.decorate_member(id, index, Decoration::MatrixStride, &[VECTOR_STRIDE]);
            }
        }
        id
    }

    pub(super) fn zero(&mut self, ty: impl Into<Ty>) -> Id {
        let ty = self.ty(ty);
        self.out.constant(Op::ConstantNull, ty, &[])
    }

    pub(super) fn int(&mut self, value: u32) -> Id {
        self.scalar(ScalarKind::Int, value)
    }

    pub(super) fn float(&mut self, value: f32) -> Id {
        self.scalar(ScalarKind::Float, value.to_bits())
    }

    pub(super) fn scalar(&mut self, kind: ScalarKind, bits: u32) -> Id {
        let ty = self.ty(Type::Vector(kind, 1));
        match (kind, bits) {
            (ScalarKind::Bool, 0) => self.out.constant(Op::ConstantFalse, ty, &[]),
            (ScalarKind::Bool, _) => self.out.constant(Op::ConstantTrue, ty, &[]),
            _ => self.out.constant(Op::Constant, ty, &[bits]),
        }
    }

    /// A constant scalar or vector with the same bits in every component.
    pub(super) fn uniform_constant(&mut self, ty: Type, bits: u32) -> Id {
        let scalar = self.scalar(ty.kind(), bits);
        if ty.rows() == 1 {
            return scalar;
        }
        let id = self.ty(ty);
        self.out.constant(Op::ConstantComposite, id, &[scalar; 4][..ty.rows() as usize])
    }

    /// The constant whose components begin at `start` in the module's pool.
    pub(super) fn constant(&mut self, ty: Ty, start: u32) -> Id {
        let module = self.module;
        if let Some((kind, 1)) = ty.as_vector() {
            return self.scalar(kind, module.constants[start as usize]);
        }
        if let Some(&id) = self.constants.get(&(start, ty)) {
            return id;
        }
        let mut next = start;
        let mut part = |ty| {
            let id = self.constant(ty, next);
            next += module.size(ty).components;
            id
        };
        let parts: Vec<_> = module.parts(ty).map(&mut part).collect();
        let type_id = self.ty(ty);
        let id = self.out.constant(Op::ConstantComposite, type_id, &parts);
        self.constants.insert((start, ty), id);
        id
    }

    /// An instruction with a result.
    pub(super) fn op(&mut self, op: Op, ty: impl Into<Ty>, operands: &[u32]) -> Id {
        let ty = self.ty(ty);
        self.out.value(op, ty, operands)
    }

    pub(super) fn extended(&mut self, op: spirv::GlslStd450Op, ty: impl Into<Ty>, operands: &[Id]) -> Id {
        let ty = self.ty(ty);
        self.out.extended(op, ty, operands)
    }
}
