//! The preprocessor (GLSL ES 3.00, sections 3.1 to 3.5).

mod clean;
mod condition;
mod directive;
mod expand;
mod lexer;

use std::borrow::Cow;
use std::rc::Rc;

pub use clean::clean;
pub use lexer::{Kind, Name, Token, parse_integer};

use crate::language::{Dialect, Version};
use crate::log::{Result, ensure};
use crate::{Extensions, Log, Stage, bounds};

/// What the parser gets.
pub struct Tokens<'a> {
    /// The last is [`Kind::End`].
    pub tokens: Vec<Token<'a>>,
    pub name_count: usize,
    pub dialect: Dialect,
    pub all_invariant: bool,
}

impl Token<'_> {
    /// The token as a message quotes it.
    pub fn quoted(&self) -> Cow<'static, str> {
        match self.kind {
            Kind::End => "the end of the text".into(),
            Kind::Mark(0x7f) => "a character outside the source character set".into(),
            _ => format!("'{}'", self.text).into(),
        }
    }
}

struct Preprocessor<'a, 'l> {
    lexer: lexer::Lexer<'a>,
    log: &'l mut Log,
    stage: Stage,
    supported: Extensions,
    dialect: Dialect,
    all_invariant: bool,
    /// The value of `__FILE__`.
    file: u32,
    /// By name.
    macros: Vec<Option<Rc<expand::Macro<'a>>>>,
    /// Tokens to read before the source, the next one last.
    pending: Vec<Token<'a>>,
    conditionals: Vec<directive::Conditional>,
    at_line_start: bool,
    seen_directive: bool,
    seen_code: bool,
    /// Counts towards [`bounds::TOKENS`].
    work: usize,
}

pub fn preprocess<'a>(text: &'a clean::Text, stage: Stage, supported: Extensions, log: &mut Log) -> Result<Tokens<'a>> {
    let mut preprocessor = Preprocessor {
        lexer: lexer::Lexer::new(text),
        log,
        stage,
        supported,
        dialect: Dialect { version: Version::V100, extensions: Extensions::empty() },
        all_invariant: false,
        file: 0,
        macros: Vec::new(),
        pending: Vec::new(),
        conditionals: Vec::new(),
        at_line_start: true,
        seen_directive: false,
        seen_code: false,
        work: 0,
    };
    let mut tokens = Vec::with_capacity(text.text.len() / 3);
    let end = preprocessor.expand_into(&mut tokens, expand::Context::default())?;
    ensure!(end.line, preprocessor.conditionals.is_empty(), "missing #endif");
    tokens.push(end);
    let Preprocessor { lexer, dialect, all_invariant, .. } = preprocessor;
    Ok(Tokens { tokens, name_count: lexer.name_count(), dialect, all_invariant })
}

impl<'a> Preprocessor<'a, '_> {
    /// The next token of the source that is neither part of a directive nor skipped by one.
    fn source_token(&mut self) -> Result<Token<'a>> {
        loop {
            let token = self.lex()?;
            let at_line_start = std::mem::replace(&mut self.at_line_start, token.kind == Kind::LineEnd);
            match token.kind {
                Kind::End => return Ok(token),
                Kind::LineEnd => {}
                Kind::Mark(b'#') if at_line_start => self.directive(token.line)?,
                _ if self.is_skipping() => {}
                _ => {
                    self.seen_code = true;
                    return Ok(token);
                }
            }
        }
    }

    fn lex(&mut self) -> Result<Token<'a>> {
        let token = self.lexer.next();
        let fits = token.text.len() <= bounds::TOKEN_LENGTH || self.is_skipping();
        ensure!(token.line, fits, "a token is longer than {} characters", bounds::TOKEN_LENGTH);
        self.charge(1, token.line)?;
        Ok(token)
    }

    fn charge(&mut self, tokens: usize, line: u32) -> Result {
        self.work += tokens;
        ensure!(line, self.work <= bounds::TOKENS, "more than {} tokens after macro expansion", bounds::TOKENS);
        Ok(())
    }
}
