//! The types of the language.

use super::{Handle, Module};
use crate::{Dimension, ScalarKind, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Void,
    Basic(Type),
    Struct(Handle<Struct>),
}

/// Any type. Neither version has arrays of arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty {
    pub base: Base,
    pub length: Option<u32>,
}

impl Ty {
    pub const VOID: Self = Self { base: Base::Void, length: None };
    pub const BOOL: Self = Self::vector(ScalarKind::Bool, 1);
    pub const INT: Self = Self::vector(ScalarKind::Int, 1);
    pub const UINT: Self = Self::vector(ScalarKind::Uint, 1);
    pub const FLOAT: Self = Self::vector(ScalarKind::Float, 1);
    pub const VEC4: Self = Self::vector(ScalarKind::Float, 4);

    pub const fn vector(kind: ScalarKind, size: u32) -> Self {
        Self { base: Base::Basic(Type::Vector(kind, size as u8)), length: None }
    }

    pub fn matrix(columns: u32, rows: u32) -> Self {
        Type::Matrix { columns: columns as u8, rows: rows as u8 }.into()
    }

    /// The type itself if it is a scalar, vector or matrix.
    pub fn numeric(self) -> Option<Type> {
        match self {
            Self { base: Base::Basic(ty @ (Type::Vector(..) | Type::Matrix { .. })), length: None } => Some(ty),
            _ => None,
        }
    }

    /// The kind and size of a scalar or vector.
    pub fn as_vector(self) -> Option<(ScalarKind, u32)> {
        self.numeric().filter(|ty| ty.columns() == 1).map(|ty| (ty.kind(), ty.rows()))
    }

    pub fn is_integer_scalar(self) -> bool {
        self == Self::INT || self == Self::UINT
    }

    pub fn without_length(self) -> Self {
        self.base.into()
    }

    /// What a subscript gives, and how many there are to choose from.
    pub fn indexed(self) -> Option<(Self, u32)> {
        match (self.length, self.numeric()) {
            (Some(length), _) => Some((self.without_length(), length)),
            (_, Some(ty @ Type::Matrix { .. })) => Some((ty.column().into(), ty.columns())),
            (_, Some(Type::Vector(kind, size @ 2..))) => Some((Self::vector(kind, 1), size.into())),
            _ => None,
        }
    }
}

impl From<Base> for Ty {
    fn from(base: Base) -> Self {
        Self { base, length: None }
    }
}

impl From<Type> for Ty {
    fn from(ty: Type) -> Self {
        Base::Basic(ty).into()
    }
}

impl Type {
    /// The type of one column; a scalar or vector is its own.
    pub(crate) fn column(self) -> Self {
        Self::Vector(self.kind(), self.rows() as u8)
    }

    pub(crate) fn is_matrix(self) -> bool {
        self.columns() > 1
    }
}

/// The name in the language, such as `ivec3` or `mat2x4`.
impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = |kind| match kind {
            ScalarKind::Float => ("float", ""),
            ScalarKind::Int => ("int", "i"),
            ScalarKind::Uint => ("uint", "u"),
            ScalarKind::Bool => ("bool", "b"),
        };
        match *self {
            Self::Vector(kind, 1) => f.write_str(names(kind).0),
            Self::Vector(kind, size) => write!(f, "{}vec{size}", names(kind).1),
            Self::Matrix { columns, rows } if columns == rows => write!(f, "mat{columns}"),
            Self::Matrix { columns, rows } => write!(f, "mat{columns}x{rows}"),
            Self::Sampler(sampler) => {
                let dimension = match sampler.dimension {
                    Dimension::D2 => "2D",
                    Dimension::D3 => "3D",
                    Dimension::Cube => "Cube",
                    Dimension::D2Array => "2DArray",
                    Dimension::External => "ExternalOES",
                };
                write!(f, "{}sampler{dimension}{}", names(sampler.kind).1, if sampler.shadow { "Shadow" } else { "" })
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Low,
    Medium,
    High,
}

/// How much a type holds. A sampler counts as a component too.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub components: u32,
    pub samplers: u32,
}

impl Size {
    /// Whether there is anything besides samplers.
    pub fn has_data(self) -> bool {
        self.components > self.samplers
    }
}

#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub ty: Ty,
    pub precision: Option<Precision>,
    /// Only set on the members of a block; it applies to every matrix inside the member.
    pub row_major: bool,
    /// The size of the members before this one.
    pub start: Size,
}

/// A structure, or the members of a uniform block.
#[derive(Debug, Default)]
pub struct Struct {
    pub name: String,
    pub members: Vec<Member>,
    pub size: Size,
    pub has_array: bool,
    pub is_block: bool,
    /// The structures nested inside, at the deepest.
    pub nesting: u32,
    /// The characters of the longest path to a member.
    pub longest_path: usize,
}

impl Module {
    pub fn size(&self, ty: Ty) -> Size {
        let Size { components, samplers } = match ty.base {
            Base::Void => Size::default(),
            Base::Basic(ty) => Size { components: ty.components(), samplers: matches!(ty, Type::Sampler(_)).into() },
            Base::Struct(id) => self.structs[id].size,
        };
        let length = ty.length.unwrap_or(1);
        Size { components: components.saturating_mul(length), samplers: samplers.saturating_mul(length) }
    }

    pub fn has_samplers(&self, ty: Ty) -> bool {
        self.size(ty).samplers > 0
    }

    /// The structure that a type is, or is an array of.
    pub fn structure(&self, ty: Ty) -> Option<&Struct> {
        match ty.base {
            Base::Struct(id) => Some(&self.structs[id]),
            _ => None,
        }
    }

    /// The members of [`Self::structure`], if any.
    pub fn members(&self, ty: Ty) -> &[Member] {
        self.structure(ty).map_or(&[], |structure| &structure.members)
    }

    pub fn has_array(&self, ty: Ty) -> bool {
        ty.length.is_some() || self.structure(ty).is_some_and(|structure| structure.has_array)
    }

    /// The types of the elements of an array, the members of a structure or the columns of a matrix.
    pub fn parts(&self, ty: Ty) -> impl Iterator<Item = Ty> {
        let (element, count) = ty.indexed().unwrap_or((ty, 0));
        let members = if ty.length.is_none() { self.members(ty) } else { &[] };
        std::iter::repeat_n(element, count as usize).chain(members.iter().map(|member| member.ty))
    }

    /// The scalars and vectors that a type without samplers is made of, in order.
    pub fn rows(&self, ty: Ty) -> Vec<Type> {
        match ty.numeric() {
            Some(ty) => vec![ty.column(); ty.columns() as usize],
            None => self.parts(ty).flat_map(|part| self.rows(part)).collect(),
        }
    }

    /// The name of a type, for messages.
    pub fn describe(&self, ty: Ty) -> String {
        let base = match ty.base {
            Base::Void => "void".to_owned(),
            Base::Basic(ty) => ty.to_string(),
            Base::Struct(id) => format!("struct {}", self.structs[id].name),
        };
        ty.length.map(|length| format!("{base}[{length}]")).unwrap_or(base)
    }
}
