//! Declarations of variables and constants.

use super::qualifier::{Qualifiers, Storage};
use super::scope::Symbol;
use super::specifier::{Specifier, UNSIZED};
use super::{Identifier, Parser};
use crate::ir::{Class, Expr, Statement, Ty, Variable};
use crate::log::{Result, bail, ensure};
use crate::preprocess::Kind;

impl Parser<'_> {
    /// Any declaration, global or local. Local variables leave a statement in `output`.
    pub(super) fn declaration(&mut self, output: &mut Vec<Statement>) -> Result {
        if self.eat_keyword("precision") {
            return self.default_precision();
        }
        let qualifiers = self.qualifiers()?;
        if qualifiers == (Qualifiers { invariant: true, ..Qualifiers::default() }) {
            return self.invariant_declaration();
        }
        if qualifiers.layout != Default::default() && self.eat(b';') {
            return self.set_block_defaults(qualifiers);
        }
        if self.peek_identifier().is_some() && self.peek_at(1).is(b'{') {
            return self.block(qualifiers);
        }
        self.check_qualifiers(qualifiers)?;
        let specifier = self.defining_specifier()?;
        if self.peek_at(1).is(b'(') {
            ensure!(self, qualifiers == Qualifiers::default(), "a return type takes no qualifier but a precision");
            return self.function(specifier);
        }
        if matches!(self.peek().kind, Kind::Mark(b';' | b',')) {
            ensure!(self, specifier.ty.length != UNSIZED, "the array has no size");
        } else {
            self.declarator(qualifiers, specifier, output)?;
        }
        while self.eat(b',') {
            self.declarator(qualifiers, specifier, output)?;
        }
        self.expect(b';')
    }

    fn declarator(&mut self, qualifiers: Qualifiers, specifier: Specifier, output: &mut Vec<Statement>) -> Result {
        let name = self.identifier()?;
        let precision = self.precision(specifier)?;
        let mut ty = self.array_suffix(specifier.ty)?;
        let initializer = self.initializer(&mut ty)?;
        self.check_complete(ty)?;
        let class = match qualifiers.storage {
            Storage::Const => return self.declare_constant(name, initializer),
            Storage::None if self.scopes.is_global() => Class::Global,
            Storage::None => Class::Local,
            Storage::Input => Class::Input,
            Storage::Output => Class::Output,
            Storage::Uniform => Class::Uniform,
        };
        let mut variable = Variable {
            interpolation: qualifiers.interpolation.unwrap_or_default(),
            invariant: qualifiers.invariant,
            location: qualifiers.layout.location,
            ..Variable::new(name.text, ty, class, precision)
        };
        self.check_variable_type(&variable)?;
        if let Some(initializer) = initializer.filter(|_| class != Class::Local) {
            ensure!(self, class == Class::Global, "an input, output or uniform cannot have an initializer");
            let is_constant = self.module.constant(initializer).is_some();
            ensure!(self, is_constant, "the initializer of the global '{}' is not a constant expression", name.text);
            variable.initializer = Some(initializer);
        }
        let variable = self.declare_variable(name, variable)?;
        output.extend((class == Class::Local).then_some(Statement::Declare(variable, initializer)));
        Ok(())
    }

    /// `= value`, if that comes next. It gives an unsized array its size.
    pub(super) fn initializer(&mut self, ty: &mut Ty) -> Result<Option<Expr>> {
        if !self.advance_if(self.peek().kind == Kind::Assign(None)) {
            return Ok(None);
        }
        if ty.length.is_some() {
            self.require_300("initializing an array")?;
        }
        let value = self.assignment()?;
        let found = self.module.ty(value);
        if ty.length == UNSIZED && found.length.is_some() {
            ty.length = found.length;
        }
        self.check_type("the initializer", found, *ty)?;
        Ok(Some(value))
    }

    fn declare_constant(&mut self, name: Identifier, initializer: Option<Expr>) -> Result {
        match initializer {
            Some(value) if self.module.constant(value).is_some() => self.declare(name, Symbol::Constant(value)),
            Some(_) => bail!(self, "the initializer of the constant '{}' is not a constant expression", name.text),
            None => bail!(self, "the constant '{}' has no initializer", name.text),
        }
    }
}
