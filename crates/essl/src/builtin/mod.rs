//! The built-in functions, as static tables: nothing is built for a compile.

mod evaluate;
mod intrinsic;
mod texture;

pub use intrinsic::{Code, Intrinsic};
pub use texture::{Level, Lookup};

use crate::Stage;
use crate::ir::Ty;
use crate::language::Dialect;

#[derive(Clone, Copy)]
pub enum Function {
    Intrinsic(&'static Intrinsic),
    Texture(&'static texture::Function),
}

impl Function {
    /// The function of this name, if a shader of this kind has one.
    pub fn find(name: &str, dialect: Dialect, stage: Stage) -> Option<Self> {
        let intrinsic = Intrinsic::find(name, dialect, stage).map(Self::Intrinsic);
        intrinsic.or_else(|| texture::Function::find(name, dialect, stage).map(Self::Texture))
    }

    /// The result of the overload with these parameters.
    pub fn resolve(self, arguments: &[Ty], dialect: Dialect, stage: Stage) -> Option<Ty> {
        match self {
            Self::Intrinsic(intrinsic) => intrinsic.resolve(arguments, dialect),
            Self::Texture(function) => function.resolve(arguments, dialect, stage),
        }
    }
}
