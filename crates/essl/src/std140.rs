//! The std140 layout (OpenGL ES 3.0, section 2.12.6.4). Samplers take no room in it.

use crate::ir::{Base, Member, Module, Ty};
use crate::{Layout, Type};

/// The distance between the columns or rows of any matrix, and the alignment of any array or structure.
pub const VECTOR_STRIDE: u32 = 16;

/// A type in a block, with the order of the matrices in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Laid {
    pub ty: Ty,
    pub row_major: bool,
}

/// A scalar, vector, matrix or sampler inside a variable, or an array of those: what OpenGL ES reflects.
pub struct Leaf<'a> {
    pub name: &'a str,
    pub ty: Type,
    pub length: Option<u32>,
    pub layout: Layout,
}

impl Laid {
    pub fn column_major(ty: Ty) -> Self {
        Self { ty, row_major: false }
    }

    pub fn element(self) -> Self {
        Self { ty: self.ty.without_length(), ..self }
    }

    pub fn member(self, member: &Member) -> Self {
        Self { ty: member.ty, row_major: self.row_major || member.row_major }
    }

    pub fn size(self, module: &Module) -> u32 {
        match (self.ty.length, self.ty.base) {
            (Some(length), _) => length * self.array_stride(module),
            (_, Base::Basic(Type::Vector(_, size))) => 4 * u32::from(size),
            (_, Base::Basic(Type::Matrix { columns, rows })) => {
                VECTOR_STRIDE * u32::from(if self.row_major { rows } else { columns })
            }
            _ => {
                let mut end = 0;
                module.members(self.ty).iter().for_each(|member| _ = self.member(member).place(module, &mut end));
                end.next_multiple_of(VECTOR_STRIDE)
            }
        }
    }

    pub fn array_stride(self, module: &Module) -> u32 {
        self.element().size(module).next_multiple_of(VECTOR_STRIDE)
    }

    /// Appends a value to something that ends at `end`, and returns its offset.
    pub fn place(self, module: &Module, end: &mut u32) -> u32 {
        let alignment = match self.ty.as_vector() {
            Some((_, size)) => 4 * size.next_power_of_two(),
            None if module.size(self.ty).has_data() => VECTOR_STRIDE,
            None => 1,
        };
        let offset = end.next_multiple_of(alignment);
        *end = offset + self.size(module);
        offset
    }

    /// The members of a structure with their offsets.
    pub fn members(self, module: &Module) -> impl Iterator<Item = (&Member, Self, u32)> {
        let mut end = 0;
        module.members(self.ty).iter().map(move |member| {
            let laid = self.member(member);
            (member, laid, laid.place(module, &mut end))
        })
    }

    /// Visits the leaves in order. The members of a structure with an empty name have no prefix.
    pub fn leaves(self, module: &Module, name: &str, offset: u32, visit: &mut dyn FnMut(Leaf)) {
        let array_stride = self.ty.length.map_or(0, |_| self.array_stride(module));
        match (self.ty.base, self.ty.length) {
            (Base::Basic(ty), length) => {
                let matrix_stride = if ty.is_matrix() { VECTOR_STRIDE } else { 0 };
                let layout =
                    Layout { offset, array_stride, matrix_stride, row_major: self.row_major && ty.is_matrix() };
                visit(Leaf { name, ty, length, layout });
            }
            (_, Some(length)) => {
                for index in 0..length {
                    self.element().leaves(module, &format!("{name}[{index}]"), offset + index * array_stride, visit);
                }
            }
            (_, None) => {
                let dot = if name.is_empty() { "" } else { "." };
                for (member, laid, start) in self.members(module) {
                    laid.leaves(module, &format!("{name}{dot}{}", member.name), offset + start, visit);
                }
            }
        }
    }
}
