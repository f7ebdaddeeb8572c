//! Statements (chapter 6).

use std::collections::HashSet;
use std::mem::replace;

use super::Parser;
use crate::ir::{Case, Class, Expr, Loop, Statement, Ty, Variable};
use crate::log::{Result, bail, ensure};
use crate::preprocess::Kind;
use crate::{Stage, bounds};

impl Parser<'_> {
    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scopes.enter();
        let result = parse(self);
        self.scopes.leave();
        result
    }

    /// `{ statements }`, in the current scope.
    pub(super) fn braces(&mut self, output: &mut Vec<Statement>) -> Result {
        self.expect(b'{')?;
        while !self.eat(b'}') {
            self.statement(output)?;
        }
        Ok(())
    }

    fn statement(&mut self, output: &mut Vec<Statement>) -> Result {
        let parse = match self.keyword() {
            "if" => Self::if_statement,
            "for" => Self::for_statement,
            "while" => Self::while_statement,
            "do" => Self::do_statement,
            "switch" => Self::switch_statement,
            "break" | "continue" | "discard" | "return" => return self.jump(output),
            _ if self.peek().is(b'{') => return self.scoped(|parser| parser.nested(|parser| parser.braces(output))),
            _ => return self.simple_statement(output),
        };
        self.advance();
        let outer_nesting = self.body.control_nesting;
        self.deepen_control()?;
        self.scoped(|parser| parser.nested(|parser| parse(parser, output)))?;
        self.body.control_nesting = outer_nesting;
        Ok(())
    }

    fn deepen_control(&mut self) -> Result {
        self.body.control_nesting += 1;
        let limit = bounds::CONTROL_NESTING;
        ensure!(
            self,
            self.body.control_nesting <= limit,
            "control flow, counting each 'else if', nests over {limit} deep"
        );
        Ok(())
    }

    /// The body of an `if` or a loop. Its braces open no scope of their own.
    fn controlled(&mut self) -> Result<Vec<Statement>> {
        let mut body = Vec::new();
        if self.peek().is(b'{') { self.braces(&mut body) } else { self.statement(&mut body) }?;
        Ok(body)
    }

    #[inline(never)]
    fn simple_statement(&mut self, output: &mut Vec<Statement>) -> Result {
        if self.at_declaration() {
            return self.declaration(output);
        }
        output.extend(self.expression_until(b';')?.map(Statement::Expression));
        Ok(())
    }

    /// An optional expression, and the mark that ends it.
    fn expression_until(&mut self, end: u8) -> Result<Option<Expr>> {
        let expression = if self.peek().is(end) { None } else { Some(self.expression()?) };
        self.expect(end).map(|()| expression)
    }

    fn at_declaration(&self) -> bool {
        if self.peek_type().is_none() {
            return !matches!(self.keyword(), "" | "true" | "false");
        }
        // A type starts an expression if a `(` follows it and its array size.
        let mut depth = 0;
        let after = self.tokens[self.position + 1..].iter().find(|token| {
            let is_outside = depth == 0 && !token.is(b'[');
            depth += i32::from(token.is(b'[')) - i32::from(token.is(b']'));
            is_outside
        });
        !after.is_some_and(|token| token.is(b'('))
    }

    fn boolean(&mut self) -> Result<Expr> {
        let condition = self.expression()?;
        self.check_type("the condition", self.module.ty(condition), Ty::BOOL).map(|()| condition)
    }

    fn parenthesized(&mut self, parse: fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        self.expect(b'(')?;
        let expression = parse(self)?;
        self.expect(b')').map(|()| expression)
    }

    fn if_statement(&mut self, output: &mut Vec<Statement>) -> Result {
        let mut arms = Vec::new();
        let otherwise = loop {
            arms.push((self.parenthesized(Self::boolean)?, self.scoped(Self::controlled)?));
            if !self.eat_keyword("else") {
                break Vec::new();
            }
            if !self.eat_keyword("if") {
                break self.controlled()?;
            }
            self.deepen_control()?;
        };
        output.push(Statement::If { arms, otherwise });
        Ok(())
    }

    /// The condition of a `for` or `while`, which may declare a variable.
    fn loop_condition(&mut self) -> Result<Expr> {
        if !self.at_declaration() {
            return self.boolean();
        }
        let mut ty = self.specifier()?.ty;
        self.check_type("the condition", ty, Ty::BOOL)?;
        let name = self.identifier()?;
        let Some(value) = self.initializer(&mut ty)? else { return self.unexpected("'='") };
        let variable = self.declare_variable(name, Variable::new(name.text, ty, Class::Local, None))?;
        let target = self.variable(variable)?;
        self.assign(target, None, value, "=")
    }

    fn loop_body(&mut self) -> Result<Vec<Statement>> {
        let outer = replace(&mut self.body.in_loop, true);
        let body = self.controlled();
        self.body.in_loop = outer;
        body
    }

    fn for_statement(&mut self, output: &mut Vec<Statement>) -> Result {
        self.expect(b'(')?;
        self.simple_statement(output)?;
        let before = if self.peek().is(b';') { None } else { Some(self.loop_condition()?) };
        self.expect(b';')?;
        let step = self.expression_until(b')')?;
        output.push(Statement::Loop(Loop { before, body: self.loop_body()?, step, after: None }));
        Ok(())
    }

    fn while_statement(&mut self, output: &mut Vec<Statement>) -> Result {
        let before = Some(self.parenthesized(Self::loop_condition)?);
        output.push(Statement::Loop(Loop { before, body: self.loop_body()?, step: None, after: None }));
        Ok(())
    }

    fn do_statement(&mut self, output: &mut Vec<Statement>) -> Result {
        let body = self.scoped(Self::loop_body)?;
        if !self.eat_keyword("while") {
            return self.unexpected("'while'");
        }
        let after = Some(self.parenthesized(Self::boolean)?);
        output.push(Statement::Loop(Loop { before: None, body, step: None, after }));
        self.expect(b';')
    }

    fn switch_statement(&mut self, output: &mut Vec<Statement>) -> Result {
        let selector = self.parenthesized(Self::expression)?;
        let ty = self.module.ty(selector);
        ensure!(self, ty.is_integer_scalar(), "a switch needs an int or a uint");
        self.expect(b'{')?;
        let outer = replace(&mut self.body.in_switch, true);
        let (mut cases, mut seen) = (Vec::<Case>::new(), HashSet::new());
        while !self.eat(b'}') {
            match (self.at_label(), cases.last_mut()) {
                (true, _) => cases.push(self.labels(ty, &mut seen)?),
                (false, Some(case)) => self.statement(&mut case.body)?,
                (false, None) => return self.unexpected("'case' or 'default'"),
            }
        }
        self.body.in_switch = outer;
        // A label can jump over a declaration, so these variables cannot stand for their initializers.
        for statement in cases.iter().flat_map(|case| &case.body) {
            if let Statement::Declare(variable, _) = *statement {
                self.module.variables[variable].usage.written = true;
            }
        }
        output.push(Statement::Switch(selector, cases));
        Ok(())
    }

    fn at_label(&self) -> bool {
        matches!(self.keyword(), "case" | "default")
    }

    /// A run of labels. `seen` holds the values so far, with `None` for `default`.
    fn labels(&mut self, ty: Ty, seen: &mut HashSet<Option<u32>>) -> Result<Case> {
        let mut case = Case::default();
        while self.at_label() {
            let value = if self.eat_keyword("default") { None } else { Some(self.case_value(ty)?) };
            self.expect(b':')?;
            ensure!(self, seen.insert(value), "the switch has this label already");
            ensure!(self, seen.len() <= bounds::CASES, "the switch has more than {} labels", bounds::CASES);
            case.is_default |= value.is_none();
            case.values.extend(value);
        }
        ensure!(self, !self.peek().is(b'}'), "the last label of a switch needs a statement");
        Ok(case)
    }

    fn case_value(&mut self, ty: Ty) -> Result<u32> {
        self.advance();
        let label = self.expression()?;
        self.check_type("the label", self.module.ty(label), ty)?;
        let Some(&[value]) = self.module.constant(label) else { bail!(self, "a label must be a constant expression") };
        Ok(value)
    }

    #[inline(never)]
    fn jump(&mut self, output: &mut Vec<Statement>) -> Result {
        let keyword = self.keyword();
        self.advance();
        let (statement, is_allowed) = match keyword {
            "break" => (Statement::Break, self.body.in_loop || self.body.in_switch),
            "continue" => (Statement::Continue, self.body.in_loop),
            "discard" => (Statement::Discard, self.module.stage == Stage::Fragment),
            _ => (Statement::Return(self.return_value()?), true),
        };
        ensure!(self, is_allowed, "'{keyword}' cannot be used here");
        output.push(statement);
        self.expect(b';')
    }

    fn return_value(&mut self) -> Result<Option<Expr>> {
        self.body.definition.has_return = true;
        let result = self.body.result.unwrap_or(Ty::VOID);
        if self.peek().kind == Kind::Mark(b';') {
            ensure!(self, result == Ty::VOID, "the function must return a value");
            return Ok(None);
        }
        let value = self.expression()?;
        ensure!(self, result != Ty::VOID, "a void function cannot return a value");
        self.check_type("the returned value", self.module.ty(value), result).map(|()| Some(value))
    }
}
