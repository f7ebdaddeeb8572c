//! Macro expansion. Rescanning is a loop over a stack of tokens; only arguments recurse.

use std::cell::Cell;
use std::rc::Rc;

use super::{Kind, Name, Preprocessor, Token};
use crate::bounds;
use crate::log::{Result, bail, ensure};

pub struct Macro<'a> {
    /// `None` for an object-like macro.
    pub parameters: Option<Vec<Name>>,
    pub body: Vec<Token<'a>>,
    /// Its replacement is being rescanned.
    pub expanding: Cell<bool>,
}

#[derive(Clone, Copy, Default)]
pub struct Context {
    /// `defined` is an operator.
    pub in_condition: bool,
    pub depth: u32,
}

fn number<'a>(value: u32, line: u32) -> Token<'a> {
    Token::new(Kind::Computed(value), "number", line)
}

impl<'a> Preprocessor<'a, '_> {
    pub(super) fn definition(&self, name: Name) -> Option<&Rc<Macro<'a>>> {
        self.macros.get(name.index())?.as_ref()
    }

    pub(super) fn predefined(&self, token: &Token) -> Option<u32> {
        match token.text {
            "__LINE__" => Some(token.line),
            "__FILE__" => Some(self.file),
            "__VERSION__" => Some(self.dialect.version as u32),
            "GL_ES" | "GL_FRAGMENT_PRECISION_HIGH" => Some(1),
            text if text.starts_with("GL_") => {
                self.dialect.version.extensions(self.supported).any(|(name, _)| name == text).then_some(1)
            }
            _ => None,
        }
    }

    pub(super) fn is_defined(&self, token: &Token) -> Result<bool> {
        let Kind::Word(name) = token.kind else { bail!(token.line, "expected a macro name, found {}", token.quoted()) };
        Ok(self.definition(name).is_some() || self.predefined(token).is_some())
    }

    /// Expands a list of tokens by itself.
    pub(super) fn expand(&mut self, tokens: &[Token<'a>], line: u32, context: Context) -> Result<Vec<Token<'a>>> {
        ensure!(
            line,
            context.depth <= bounds::MACRO_NESTING,
            "macro calls nest more than {} deep",
            bounds::MACRO_NESTING
        );
        self.charge(tokens.len(), line)?;
        self.pending.push(Token::new(Kind::End, "", line));
        self.pending.extend(tokens.iter().rev());
        let mut output = Vec::with_capacity(tokens.len());
        self.expand_into(&mut output, context)?;
        Ok(output)
    }

    /// Expands up to the next [`Kind::End`], and returns that.
    pub(super) fn expand_into(&mut self, output: &mut Vec<Token<'a>>, context: Context) -> Result<Token<'a>> {
        loop {
            let token = self.unexpanded()?;
            match token.kind {
                Kind::End => return Ok(token),
                Kind::Word(_) if context.in_condition && token.text == "defined" => output.push(self.defined(token)?),
                Kind::Word(name) if !token.painted => match self.definition(name).cloned() {
                    Some(definition) if self.replace(name, &definition, token.line, context)? => {}
                    Some(_) => output.push(token),
                    None => output.push(self.predefined(&token).map_or(token, |value| number(value, token.line))),
                },
                _ => output.push(token),
            }
        }
    }

    fn unexpanded(&mut self) -> Result<Token<'a>> {
        loop {
            let Some(mut token) = self.pending.pop() else { return self.source_token() };
            match token.kind {
                Kind::EndOfMacro(name) => self.definition(name).iter().for_each(|done| done.expanding.set(false)),
                Kind::Word(name) => {
                    token.painted |= self.definition(name).is_some_and(|definition| definition.expanding.get());
                    return Ok(token);
                }
                _ => return Ok(token),
            }
        }
    }

    fn defined(&mut self, operator: Token) -> Result<Token<'a>> {
        let first = self.unexpanded()?;
        let name = if first.is(b'(') { self.unexpanded()? } else { first };
        let value = self.is_defined(&name)?;
        ensure!(operator.line, !first.is(b'(') || self.unexpanded()?.is(b')'), "missing ')' after 'defined'");
        Ok(number(value.into(), operator.line))
    }

    /// Queues the replacement of a macro, unless it is function-like and not called.
    fn replace(&mut self, name: Name, definition: &Macro<'a>, mut line: u32, context: Context) -> Result<bool> {
        let mut arguments = Vec::new();
        if let Some(parameters) = &definition.parameters {
            let next = self.unexpanded()?;
            if !next.is(b'(') {
                self.pending.push(next);
                return Ok(false);
            }
            (arguments, line) = self.arguments(parameters.len())?;
            for argument in &mut arguments {
                *argument = self.expand(argument, line, Context { depth: context.depth + 1, ..context })?;
            }
        }
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        definition.expanding.set(true);
        self.pending.push(Token::new(Kind::EndOfMacro(name), "", line));
        for token in definition.body.iter().rev() {
            let own = [Token { line, ..*token }];
            let parameter = parameters.iter().position(|&parameter| token.kind == Kind::Word(parameter));
            let tokens = parameter.map_or(&own[..], |index| &arguments[index]);
            self.charge(tokens.len().max(1), line)?;
            self.pending.extend(tokens.iter().rev());
        }
        Ok(true)
    }

    /// Reads the arguments of a call after its `(`. Also returns the line of the `)`.
    fn arguments(&mut self, count: usize) -> Result<(Vec<Vec<Token<'a>>>, u32)> {
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        let line = loop {
            let token = self.unexpanded()?;
            match token.kind {
                Kind::End => bail!(token.line, "unterminated macro call"),
                Kind::Mark(b')') if depth == 0 => break token.line,
                Kind::Mark(b',') if depth == 0 => arguments.push(std::mem::take(&mut argument)),
                _ => {
                    depth += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
                    argument.push(token);
                }
            }
        };
        if count > 0 || !argument.is_empty() {
            arguments.push(argument);
        }
        ensure!(line, arguments.len() == count, "a macro with {count} parameters got {} arguments", arguments.len());
        Ok((arguments, line))
    }
}
