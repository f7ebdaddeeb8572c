//! The grammar of expressions (chapter 5). What each form means is in `operator` and `call`.

use super::Parser;
use super::scope::Symbol;
use crate::ir::{BinaryOp, Expr, Ty, UnaryOp};
use crate::log::{Result, bail, ensure};
use crate::preprocess::{Kind, parse_integer};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        let mut left = self.assignment()?;
        while self.eat(b',') {
            let right = self.assignment()?;
            left = self.binary(BinaryOp::Sequence, left, right, ",")?;
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let target = parser.conditional()?;
            let token = parser.peek();
            let Kind::Assign(op) = token.kind else { return Ok(target) };
            parser.advance();
            let value = parser.assignment()?;
            parser.assign(target, op, value, token.text)
        })
    }

    pub(super) fn conditional(&mut self) -> Result<Expr> {
        let condition = self.operators_above(0)?;
        if !self.eat(b'?') {
            return Ok(condition);
        }
        let accepted = self.expression()?;
        self.expect(b':')?;
        let rejected = self.assignment()?;
        self.select(condition, accepted, rejected)
    }

    fn operators_above(&mut self, precedence: u8) -> Result<Expr> {
        let mut left = self.prefixed()?;
        while let Kind::Operator(op) = self.peek().kind
            && op.precedence() > precedence
        {
            let text = self.peek().text;
            self.advance();
            let right = self.nested(|parser| parser.operators_above(op.precedence()))?;
            left = self.binary(op, left, right, text)?;
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Result<Expr> {
        let token = self.peek();
        let op = match token.kind {
            Kind::Operator(BinaryOp::Add) => UnaryOp::Plus,
            Kind::Operator(BinaryOp::Subtract) => UnaryOp::Negate,
            Kind::Mark(b'!') => UnaryOp::Not,
            Kind::Mark(b'~') => UnaryOp::Complement,
            Kind::Step(op) => {
                self.advance();
                let target = self.nested(Self::prefixed)?;
                return self.step(target, op, false);
            }
            _ => return self.postfixed(),
        };
        self.advance();
        let operand = self.nested(Self::prefixed)?;
        self.unary(op, operand, token.text)
    }

    fn postfixed(&mut self) -> Result<Expr> {
        let mut operand = self.primary()?;
        loop {
            operand = if self.eat(b'[') {
                let index = self.expression()?;
                self.expect(b']')?;
                self.index(operand, index)?
            } else if self.eat(b'.') {
                self.selection(operand)?
            } else if let Kind::Step(op) = self.peek().kind {
                self.advance();
                self.step(operand, op, true)?
            } else {
                let is_block = self.module.structure(self.module.ty(operand)).is_some_and(|it| it.is_block);
                ensure!(self, !is_block, "a block can only be used to select a member");
                return Ok(operand);
            };
        }
    }

    /// What follows a `.`.
    #[inline(never)]
    fn selection(&mut self, operand: Expr) -> Result<Expr> {
        let name = self.identifier()?.text;
        if !self.eat(b'(') {
            return self.field(operand, name);
        }
        ensure!(self, name == "length", "there is no method '{name}'");
        self.expect(b')')?;
        self.length(operand)
    }

    fn primary(&mut self) -> Result<Expr> {
        if self.eat(b'(') {
            let inner = self.expression()?;
            self.expect(b')').map(|()| inner)
        } else if self.peek_type().is_some() {
            let ty = self.type_name()?;
            let arguments = self.arguments()?;
            self.construct(ty, &arguments)
        } else if self.peek_at(1).is(b'(')
            && let Some(name) = self.eat_identifier()
        {
            let arguments = self.arguments()?;
            self.call(name, &arguments)
        } else {
            self.atom()
        }
    }

    fn arguments(&mut self) -> Result<Vec<Expr>> {
        self.expect(b'(')?;
        self.advance_if(self.keyword() == "void" && self.peek_at(1).is(b')'));
        let mut arguments = Vec::new();
        while !self.eat(b')') {
            if !arguments.is_empty() {
                self.expect(b',')?;
            }
            arguments.push(self.assignment()?);
        }
        Ok(arguments)
    }

    #[inline(never)]
    fn atom(&mut self) -> Result<Expr> {
        if let keyword @ ("true" | "false") = self.keyword() {
            self.advance();
            return self.constant(Ty::BOOL, &[(keyword == "true").into()]);
        }
        let Some(name) = self.eat_identifier() else { return self.number() };
        match self.resolve(name)? {
            Symbol::Constant(value) => Ok(value),
            Symbol::Variable(variable) => self.variable(variable),
            Symbol::Member(block, index) => self.variable(block).and_then(|block| self.member(block, index)),
            Symbol::Struct(_) | Symbol::Functions | Symbol::Block => bail!(self, "'{}' is not a variable", name.text),
        }
    }

    pub(super) fn number(&mut self) -> Result<Expr> {
        let token = self.peek();
        let literal = match token.kind {
            Kind::Computed(value) => Some((Ty::INT, value)),
            Kind::Number => parse_number(token.text, self.is_300()),
            _ => return self.unexpected("an expression"),
        };
        self.advance();
        let Some((ty, bits)) = literal else { bail!(self, "'{}' is not a valid number of 32 bits", token.text) };
        self.constant(ty, &[bits])
    }
}

fn parse_number(text: &str, takes_suffix: bool) -> Option<(Ty, u32)> {
    let without = |suffixes: [char; 2]| text.strip_suffix(suffixes).filter(|_| takes_suffix);
    if text.contains(['.', 'e', 'E']) && !text.contains(['x', 'X']) {
        return Some((Ty::FLOAT, without(['f', 'F']).unwrap_or(text).parse::<f32>().ok()?.to_bits()));
    }
    let (ty, digits) = without(['u', 'U']).map_or((Ty::INT, text), |digits| (Ty::UINT, digits));
    Some((ty, parse_integer(digits)?))
}
