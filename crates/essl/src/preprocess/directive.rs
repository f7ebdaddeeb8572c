//! The directives.

use std::rc::Rc;

use super::condition::Evaluator;
use super::expand::{Context, Macro};
use super::{Kind, Name, Preprocessor, Token};
use crate::language::Version;
use crate::log::{Result, bail, ensure};
use crate::{Extensions, Stage, bounds};

/// An open `#if`.
pub struct Conditional {
    state: Branch,
    seen_else: bool,
    /// The whole of it lies in skipped text, where only the nesting is checked.
    inside_skipped: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Taken,
    /// No branch has been taken so far.
    Waiting,
    Done,
}

impl<'a> Preprocessor<'a, '_> {
    pub(super) fn is_skipping(&self) -> bool {
        self.conditionals.last().is_some_and(|conditional| conditional.state != Branch::Taken)
    }

    /// Reads the rest of a line that began with `#`, and obeys it.
    pub(super) fn directive(&mut self, line: u32) -> Result {
        let mut tokens = Vec::new();
        loop {
            match self.lex()? {
                Token { kind: Kind::LineEnd | Kind::End, .. } => break,
                token => tokens.push(token),
            }
        }
        self.at_line_start = true;
        let is_first = !std::mem::replace(&mut self.seen_directive, true) && !self.seen_code;
        let Some((name, operands)) = tokens.split_first() else { return Ok(()) };
        match name.text {
            "if" | "ifdef" | "ifndef" => self.open_conditional(name.text, operands, line),
            "elif" | "else" | "endif" => self.continue_conditional(name.text, operands, line),
            _ if self.is_skipping() => Ok(()),
            "define" => self.define(operands, line),
            "undef" => self.undefine(operands, line),
            "version" if is_first => self.version(operands, line),
            "version" => bail!(line, "#version must come before anything else"),
            "extension" => self.extension(operands, line),
            "line" => self.renumber(operands, line),
            "pragma" => self.pragma(operands, line),
            "error" => bail!(line, "#error {}", texts(operands).join(" ")),
            _ => bail!(line, "unknown directive {}", name.quoted()),
        }
    }

    fn open_conditional(&mut self, directive: &str, operands: &[Token<'a>], line: u32) -> Result {
        let inside_skipped = self.is_skipping();
        let state = if inside_skipped { Branch::Done } else { self.test(directive, operands, line)? };
        self.conditionals.push(Conditional { state, seen_else: false, inside_skipped });
        Ok(())
    }

    fn continue_conditional(&mut self, directive: &str, operands: &[Token<'a>], line: u32) -> Result {
        let Some(open) = self.conditionals.pop() else { bail!(line, "#{directive} without #if") };
        ensure!(line, directive == "elif" || operands.is_empty() || open.inside_skipped, "text after #{directive}");
        if directive != "endif" {
            ensure!(line, !open.seen_else, "#{directive} after #else");
            let state = match (open.state, directive) {
                (Branch::Waiting, "else") => Branch::Taken,
                (Branch::Waiting, _) => self.test(directive, operands, line)?,
                _ => Branch::Done,
            };
            self.conditionals.push(Conditional { state, seen_else: directive == "else", ..open });
        }
        Ok(())
    }

    fn test(&mut self, directive: &str, operands: &[Token<'a>], line: u32) -> Result<Branch> {
        let holds = match (directive, operands) {
            ("ifdef" | "ifndef", [name]) => self.is_defined(name)? == (directive == "ifdef"),
            ("ifdef" | "ifndef", _) => bail!(line, "#{directive} takes one macro name"),
            _ => {
                let tokens = self.expand(operands, line, Context { in_condition: true, depth: 0 })?;
                let mut evaluator = Evaluator { tokens: &tokens, line };
                let value = evaluator.expression()?;
                evaluator.finish()?;
                value != 0
            }
        };
        Ok(if holds { Branch::Taken } else { Branch::Waiting })
    }

    /// The name in a `#define` or `#undef`.
    fn macro_name(&self, operands: &[Token], line: u32) -> Result<Name> {
        let Some(token @ Token { kind: Kind::Word(name), .. }) = operands.first() else {
            bail!(line, "expected a macro name")
        };
        let is_reserved = token.text.starts_with("GL_") || self.predefined(token).is_some();
        ensure!(line, !is_reserved, "the macro name '{}' is reserved", token.text);
        Ok(*name)
    }

    fn define(&mut self, operands: &[Token<'a>], line: u32) -> Result {
        let name = self.macro_name(operands, line)?;
        let (parameters, body) = match &operands[1..] {
            [open, rest @ ..] if open.is(b'(') && !open.after_space => {
                let Some(close) = rest.iter().position(|token| token.is(b')')) else {
                    bail!(line, "missing ')' after the macro's parameters")
                };
                (Some(parameters(&rest[..close], line)?), &rest[close + 1..])
            }
            body => (None, body),
        };
        if let Some(old) = self.definition(name) {
            let same_token = |(index, (a, b)): (usize, (&Token, &Token))| {
                a.text == b.text && (index == 0 || a.after_space == b.after_space)
            };
            let same_body = old.body.len() == body.len() && old.body.iter().zip(body).enumerate().all(same_token);
            ensure!(line, old.parameters == parameters && same_body, "the macro '{}' is redefined", operands[0].text);
        }
        self.macros.resize(self.macros.len().max(name.index() + 1), None);
        self.macros[name.index()] = Some(Rc::new(Macro { parameters, body: body.to_vec(), expanding: false.into() }));
        Ok(())
    }

    fn undefine(&mut self, operands: &[Token], line: u32) -> Result {
        let name = self.macro_name(operands, line)?;
        ensure!(line, operands.len() == 1, "#undef takes one macro name");
        self.macros.get_mut(name.index()).map(Option::take);
        Ok(())
    }

    fn version(&mut self, operands: &[Token], line: u32) -> Result {
        self.dialect.version = match texts(operands)[..] {
            ["100"] => Version::V100,
            ["300", "es"] => Version::V300,
            ref other => bail!(line, "version '{}' is not supported; use '100' or '300 es'", other.join(" ")),
        };
        Ok(())
    }

    fn extension(&mut self, operands: &[Token], line: u32) -> Result {
        let [Token { kind: Kind::Word(_), text: name, .. }, Token { text: ":", .. }, behavior] = *operands else {
            bail!(line, "expected '#extension name : behavior'")
        };
        let behavior = behavior.text;
        ensure!(line, matches!(behavior, "require" | "enable" | "warn" | "disable"), "unknown behavior '{behavior}'");
        ensure!(line, !self.seen_code, "#extension must come before any code");
        let is_all = name == "all";
        ensure!(line, !is_all || matches!(behavior, "warn" | "disable"), "cannot {behavior} all extensions");
        let offered = self.dialect.version.extensions(self.supported);
        let named: Extensions = offered.filter(|offer| is_all || offer.0 == name).map(|offer| offer.1).collect();
        if named.is_empty() && !is_all {
            ensure!(line, behavior != "require", "the extension {name} is not supported");
            self.log.warn(line, format_args!("the extension {name} is not supported"));
        }
        self.dialect.extensions.set(named, behavior != "disable");
        Ok(())
    }

    fn renumber(&mut self, operands: &[Token<'a>], line: u32) -> Result {
        let tokens = self.expand(operands, line, Context::default())?;
        let mut evaluator = Evaluator { tokens: &tokens, line };
        self.lexer.set_line(evaluator.expression()? as u32);
        if !evaluator.tokens.is_empty() {
            self.file = evaluator.expression()? as u32;
        }
        evaluator.finish()
    }

    fn pragma(&mut self, operands: &[Token], line: u32) -> Result {
        if texts(operands) == ["STDGL", "invariant", "(", "all", ")"] {
            let allowed = !self.dialect.is_300() || self.stage != Stage::Fragment;
            ensure!(line, allowed, "invariant(all) cannot be used in a fragment shader");
            self.all_invariant = true;
        }
        Ok(())
    }
}

fn texts<'a>(tokens: &[Token<'a>]) -> Vec<&'a str> {
    tokens.iter().map(|token| token.text).collect()
}

fn parameters(tokens: &[Token], line: u32) -> Result<Vec<Name>> {
    let mut names = Vec::new();
    for parameter in tokens.split(|token| token.is(b',')).filter(|_| !tokens.is_empty()) {
        let [Token { kind: Kind::Word(name), text, .. }] = parameter else { bail!(line, "expected a parameter name") };
        ensure!(line, !names.contains(name), "the macro parameter '{text}' appears twice");
        ensure!(line, names.len() < bounds::PARAMETERS, "more than {} macro parameters", bounds::PARAMETERS);
        names.push(*name);
    }
    Ok(names)
}
