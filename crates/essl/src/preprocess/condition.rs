//! The integer expressions of `#if` and `#line`.

use super::{Kind, Token, parse_integer};
use crate::bounds;
use crate::ir::BinaryOp::{self, *};
use crate::log::{Result, bail, ensure};

/// Reads expressions from the front of a list of expanded tokens.
pub struct Evaluator<'t, 'a> {
    pub tokens: &'t [Token<'a>],
    pub line: u32,
}

impl Evaluator<'_, '_> {
    pub fn expression(&mut self) -> Result<i32> {
        self.binary(0, true, 0)
    }

    pub fn finish(&self) -> Result {
        match self.tokens.first() {
            Some(token) => bail!(self.line, "unexpected {} after the expression", token.quoted()),
            None => Ok(()),
        }
    }

    /// An operand that is not `live` has been short-circuited, and may hold undefined names and divide by zero.
    fn binary(&mut self, above: u8, live: bool, depth: u32) -> Result<i32> {
        let mut left = self.unary(live, depth)?;
        while let [Token { kind: Kind::Operator(op), .. }, rest @ ..] = self.tokens
            && op.precedence() > above
            && *op != Xor
        {
            self.tokens = rest;
            let live = live && !matches!((op, left != 0), (And, false) | (Or, true));
            let right = self.binary(op.precedence(), live, depth + 1)?;
            left = match apply(*op, left, right) {
                None if live => bail!(self.line, "division by zero or shift out of range in a directive"),
                value => value.unwrap_or(0),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool, depth: u32) -> Result<i32> {
        ensure!(
            self.line,
            depth <= bounds::MACRO_NESTING,
            "the expression nests more than {} deep",
            bounds::MACRO_NESTING
        );
        let Some(token) = self.tokens.split_off_first() else { bail!(self.line, "the directive lacks an expression") };
        Ok(match token.kind {
            Kind::Computed(value) => value as i32,
            Kind::Number => match parse_integer(token.text.strip_suffix(['u', 'U']).unwrap_or(token.text)) {
                Some(value) => value as i32,
                None => bail!(self.line, "'{}' is not a 32-bit integer", token.text),
            },
            Kind::Word(_) if live => bail!(self.line, "'{}' is not defined", token.text),
            Kind::Word(_) => 0,
            Kind::Operator(Add) => self.unary(live, depth + 1)?,
            Kind::Operator(Subtract) => self.unary(live, depth + 1)?.wrapping_neg(),
            Kind::Mark(b'~') => !self.unary(live, depth + 1)?,
            Kind::Mark(b'!') => (self.unary(live, depth + 1)? == 0).into(),
            Kind::Mark(b'(') => {
                let value = self.binary(0, live, depth + 1)?;
                ensure!(self.line, self.tokens.split_off_first().is_some_and(|token| token.is(b')')), "missing ')'");
                value
            }
            _ => bail!(self.line, "unexpected {} in a directive", token.quoted()),
        })
    }
}

fn apply(op: BinaryOp, left: i32, right: i32) -> Option<i32> {
    match op {
        Divide | Remainder if right == 0 => None,
        ShiftLeft | ShiftRight if !(0..32).contains(&right) => None,
        And => Some((left != 0 && right != 0).into()),
        Or => Some((left != 0 || right != 0).into()),
        _ => Some(crate::fold::scalar(op, crate::ScalarKind::Int, left as u32, right as u32) as i32),
    }
}
