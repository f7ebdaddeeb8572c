//! Whether declarations in two shaders have the same type.

use crate::ir::{Base, Module, Ty};

/// Structures match by name, and by the names and types of their members. Only plain uniforms compare precisions.
pub fn same_type((first, a): (&Module, Ty), (second, b): (&Module, Ty), with_precision: bool) -> bool {
    let (Base::Struct(x), Base::Struct(y)) = (a.base, b.base) else { return a == b };
    let (x, y) = (&first.structs[x], &second.structs[y]);
    a.length == b.length
        && x.name == y.name
        && x.members.len() == y.members.len()
        && x.members.iter().zip(&y.members).all(|(x, y)| {
            x.name == y.name
                && x.row_major == y.row_major
                && (!with_precision || x.precision == y.precision)
                && same_type((first, x.ty), (second, y.ty), with_precision)
        })
}
