//! Constructors (section 5.4) and calls (section 6.1).

use super::scope::Symbol;
use super::specifier::UNSIZED;
use super::{Identifier, Parser};
use crate::builtin::{self, Code, Intrinsic, Lookup};
use crate::ir::{Base, Expr, Function, Handle, List, Node, Ty};
use crate::log::{Result, bail, ensure};
use crate::{Type, fold};

impl Parser<'_> {
    fn list(&mut self, arguments: &[Expr]) -> List {
        let start = self.module.arguments.len() as u32;
        self.module.arguments.extend(arguments);
        List { start, end: self.module.arguments.len() as u32 }
    }

    /// The arguments, if all are constant scalars, vectors or matrices.
    fn constant_arguments(&self, arguments: &[Expr]) -> Option<Vec<(Type, &[u32])>> {
        arguments
            .iter()
            .map(|&argument| self.module.ty(argument).numeric().zip(self.module.constant(argument)))
            .collect()
    }

    pub(super) fn construct(&mut self, mut ty: Ty, arguments: &[Expr]) -> Result<Expr> {
        ensure!(self, !arguments.is_empty(), "a constructor needs arguments");
        if ty.length == UNSIZED {
            ty = self.array_of(ty, arguments.len() as u32)?;
        }
        let is_constructible = ty.base != Base::Void && !self.module.has_samplers(ty);
        ensure!(self, is_constructible, "{} cannot be constructed", self.module.describe(ty));
        let folded = match ty.numeric() {
            Some(target) => {
                self.check_components(target, arguments).map(|()| self.fold_components(target, arguments))?
            }
            None => self.check_parts(ty, arguments).map(|()| self.fold_parts(arguments))?,
        };
        if let Some(components) = folded {
            return self.constant(ty, &components);
        }
        let list = self.list(arguments);
        self.node(Node::Construct(list), ty, arguments)
    }

    fn check_parts(&self, ty: Ty, arguments: &[Expr]) -> Result {
        let count = self.module.parts(ty).count();
        ensure!(
            self,
            count == arguments.len(),
            "the constructor of {} takes {count} arguments",
            self.module.describe(ty)
        );
        let mut pairs = self.module.parts(ty).zip(arguments);
        pairs.try_for_each(|(part, &argument)| {
            self.check_type("a constructor's argument", self.module.ty(argument), part)
        })
    }

    fn fold_parts(&self, arguments: &[Expr]) -> Option<Vec<u32>> {
        let parts: Option<Vec<_>> = arguments.iter().map(|&argument| self.module.constant(argument)).collect();
        parts.map(|parts| parts.concat())
    }

    fn check_components(&self, target: Type, arguments: &[Expr]) -> Result {
        let mut given = 0;
        for &argument in arguments {
            let ty = self.module.ty(argument);
            let Some(ty) = ty.numeric() else {
                bail!(self, "{target} cannot be made from {}", self.module.describe(ty))
            };
            if target.is_matrix() && ty.is_matrix() {
                ensure!(self, arguments.len() == 1, "a matrix that is made from a matrix takes no other argument");
                return Ok(());
            }
            ensure!(self, given < target.components(), "too many arguments to construct {target}");
            given += ty.components();
        }
        ensure!(self, given == 1 || given >= target.components(), "too few components to construct {target}");
        Ok(())
    }

    fn fold_components(&self, target: Type, arguments: &[Expr]) -> Option<Vec<u32>> {
        let arguments = self.constant_arguments(arguments)?;
        let given: Vec<_> = arguments
            .iter()
            .flat_map(|&(ty, value)| value.iter().map(move |&bits| fold::convert(bits, ty.kind(), target.kind())))
            .collect();
        Some(fold::arrange(target, arguments[0].0, &given, [0, fold::one(target.kind())]))
    }

    pub(super) fn call(&mut self, name: Identifier, arguments: &[Expr]) -> Result<Expr> {
        let (text, dialect, stage) = (name.text, self.module.dialect, self.module.stage);
        let key = (name.name, arguments.iter().map(|&argument| self.module.ty(argument)).collect::<Vec<_>>());
        let symbol = self.scopes.find(name.name);
        if symbol.is_some() {
            ensure!(self, symbol == Some(Symbol::Functions), "'{text}' is not a function");
            if let Some(overload) = self.overloads.get(&key) {
                return self.call_function(overload.function, arguments);
            }
        }
        let built_in = builtin::Function::find(text, dialect, stage);
        ensure!(self, symbol.is_some() || built_in.is_some(), "the function '{text}' is not declared");
        match built_in.and_then(|function| Some((function, function.resolve(&key.1, dialect, stage)?))) {
            Some((builtin::Function::Intrinsic(intrinsic), ty)) => self.call_intrinsic(intrinsic, ty, arguments),
            Some((builtin::Function::Texture(function), ty)) => self.call_texture(function.lookup, ty, arguments),
            None => {
                let types: Vec<_> = key.1.iter().take(8).map(|&ty| self.module.describe(ty)).collect();
                bail!(self, "no overload of '{text}' takes ({})", types.join(", "))
            }
        }
    }

    fn call_function(&mut self, function: Handle<Function>, arguments: &[Expr]) -> Result<Expr> {
        for (index, &argument) in arguments.iter().enumerate() {
            if self.module.functions[function].parameters[index].0.is_output() {
                self.write_to(argument)?;
            }
        }
        self.body.definition.calls.push(function);
        let list = self.list(arguments);
        self.guarded_node(Node::Call(function, list), self.module.functions[function].result, arguments)
    }

    fn call_intrinsic(&mut self, intrinsic: &'static Intrinsic, ty: Ty, arguments: &[Expr]) -> Result<Expr> {
        let constants = self.constant_arguments(arguments).zip(ty.numeric());
        if let Some(value) = constants.and_then(|(constants, result)| intrinsic.code.evaluate(&constants, result)) {
            return self.constant(ty, &value);
        }
        let node = Node::Intrinsic(intrinsic, self.list(arguments));
        if let Code::Modf = intrinsic.code {
            self.write_to(arguments[1])?;
            return self.guarded_node(node, ty, arguments);
        }
        self.node(node, ty, arguments)
    }

    fn call_texture(&mut self, lookup: Lookup, ty: Ty, arguments: &[Expr]) -> Result<Expr> {
        if let Some(index) = lookup.offset_argument() {
            let Some(offset) = self.module.constant(arguments[index]) else {
                bail!(self, "a texel offset must be a constant expression")
            };
            let range = self.limits.min_program_texel_offset..=self.limits.max_program_texel_offset;
            let fits = offset.iter().all(|&bits| range.contains(&(bits as i32)));
            ensure!(self, fits, "a texel offset must be between {} and {}", range.start(), range.end());
        }
        let list = self.list(arguments);
        self.guarded_node(Node::Texture(lookup, list), ty, arguments)
    }
}
