//! The symbol table, and the default precisions, which have the same scopes.

use crate::ir::{Expr, Handle, Precision, Struct, Var};
use crate::language::Dialect;
use crate::preprocess::Name;
use crate::{Dimension, ScalarKind, Stage, Type};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Variable(Var),
    Constant(Expr),
    /// A member of a block that has no instance name.
    Member(Var, u32),
    Struct(Handle<Struct>),
    /// All overloads of a user's function.
    Functions,
    /// The name of a block, which nothing can refer to.
    Block,
}

/// A symbol, with the depth of its scope.
type Binding = Option<(Symbol, usize)>;

/// One for `float`, one for the integers, and one for each combination that makes a sampler type.
type Precisions = [Option<Precision>; 2 + 5 * 4];

pub struct Scopes {
    /// What each name means now.
    bindings: Vec<Binding>,
    /// The bindings that declarations replaced.
    hidden: Vec<(Name, Binding)>,
    precisions: Precisions,
    /// For each scope inside the global one, the length of `hidden` and the precisions at its start.
    open: Vec<(usize, Precisions)>,
}

impl Scopes {
    pub fn new(name_count: usize, dialect: Dialect, stage: Stage) -> Self {
        // Version 1.00 gives every sampler a default; 3.00 only those that 1.00 has without an extension.
        let mut precisions = [(!dialect.is_300()).then_some(Precision::Low); _];
        for dimension in [Dimension::D2, Dimension::Cube, Dimension::External] {
            precisions[sampler_slot(dimension, 0)] = Some(Precision::Low);
        }
        precisions[..2].copy_from_slice(&match stage {
            Stage::Vertex => [Some(Precision::High); 2],
            Stage::Fragment => [None, Some(Precision::Medium)],
        });
        Self { bindings: vec![None; name_count], hidden: Vec::new(), precisions, open: Vec::new() }
    }

    pub fn is_global(&self) -> bool {
        self.open.is_empty()
    }

    pub fn enter(&mut self) {
        self.open.push((self.hidden.len(), self.precisions));
    }

    pub fn leave(&mut self) {
        let Some((start, precisions)) = self.open.pop() else { return };
        self.precisions = precisions;
        for (name, binding) in self.hidden.drain(start..) {
            self.bindings[name.index()] = binding;
        }
    }

    pub fn find(&self, name: Name) -> Option<Symbol> {
        self.bindings[name.index()].map(|(symbol, _)| symbol)
    }

    /// Returns false if the innermost scope has the name already.
    pub fn declare(&mut self, name: Name, symbol: Symbol) -> bool {
        let old = self.bindings[name.index()].replace((symbol, self.open.len()));
        self.hidden.push((name, old));
        old.is_none_or(|(_, depth)| depth != self.open.len())
    }

    /// Binds a `gl_` name for good; no declaration can hide one.
    pub fn predefine(&mut self, name: Name, symbol: Symbol) {
        self.bindings[name.index()] = Some((symbol, 0));
    }

    /// The default precision of a type, or `None` for a type that takes no precision.
    pub fn precision(&mut self, ty: Type) -> Option<&mut Option<Precision>> {
        let slot = match (ty, ty.kind()) {
            (Type::Sampler(sampler), _) => {
                sampler_slot(sampler.dimension, if sampler.shadow { 3 } else { sampler.kind as usize })
            }
            (_, ScalarKind::Float) => 0,
            (_, ScalarKind::Int | ScalarKind::Uint) => 1,
            (_, ScalarKind::Bool) => return None,
        };
        Some(&mut self.precisions[slot])
    }
}

fn sampler_slot(dimension: Dimension, variant: usize) -> usize {
    2 + dimension as usize * 4 + variant
}
