//! The parser, which checks and folds as it goes, since the grammar needs the symbol table anyway.
//!
//! `declaration`, `specifier`, `qualifier`, `block`, `function`, `statement` and `expression` follow the grammar;
//! `operator`, `call` and `interface` hold the rules on types; `reach` looks at the finished shader.

mod block;
mod call;
mod declaration;
mod expression;
mod function;
mod interface;
mod operator;
mod predefined;
mod qualifier;
mod reach;
mod scope;
mod specifier;
mod statement;
mod word;

use std::collections::HashMap;

use crate::ir::{Arena, Module, Ty, Var, Variable};
use crate::log::{Position, Result, bail, ensure};
use crate::preprocess::{Kind, Name, Token, Tokens};
use crate::{Limits, Stage, bounds};
use scope::{Scopes, Symbol};
use word::Word;

#[derive(Clone, Copy)]
struct Identifier<'a> {
    name: Name,
    text: &'a str,
}

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    /// Never past the last token, which is [`Kind::End`].
    position: usize,
    /// By name.
    words: Vec<Word>,
    limits: &'a Limits,
    module: Module,
    scopes: Scopes,
    overloads: HashMap<(Name, Vec<Ty>), function::Overload>,
    /// What `layout(...) uniform;` has set.
    block_defaults: qualifier::Layout,
    body: function::Body,
    /// Counts towards [`bounds::NESTING`].
    nesting: u32,
    /// Counts towards [`bounds::VARIABLE_COMPONENTS`].
    variable_components: u64,
    /// Counts towards [`bounds::FOLDED_COMPONENTS`].
    folded_components: usize,
}

pub fn parse(tokens: &Tokens, stage: Stage, limits: &Limits) -> Result<Module> {
    let mut words = vec![None; tokens.name_count];
    for token in &tokens.tokens {
        if let Kind::Word(name) = token.kind {
            words[name.index()].get_or_insert_with(|| word::classify(token.text, tokens.dialect));
        }
    }
    let mut parser = Parser {
        tokens: &tokens.tokens,
        position: 0,
        words: words.into_iter().map(|word| word.unwrap_or(Word::Identifier)).collect(),
        limits,
        module: Module {
            stage,
            dialect: tokens.dialect,
            all_invariant: tokens.all_invariant,
            structs: Arena::with_capacity(0),
            variables: Arena::with_capacity(tokens.name_count / 2),
            functions: Arena::with_capacity(4),
            expressions: Arena::with_capacity(tokens.tokens.len() / 2),
            arguments: Vec::new(),
            constants: Vec::new(),
            main: None,
            undefined: None,
        },
        scopes: Scopes::new(tokens.name_count, tokens.dialect, stage),
        overloads: HashMap::new(),
        block_defaults: qualifier::Layout::default(),
        body: function::Body::default(),
        nesting: 0,
        variable_components: 0,
        folded_components: 0,
    };
    parser.predefine_vertex_outputs()?;
    while parser.peek().kind != Kind::End {
        // The grammar has no empty declaration, but a `;` after a function is common and harmless.
        if !parser.eat(b';') {
            parser.declaration(&mut Vec::new())?;
        }
    }
    parser.check_fragment_outputs()?;
    reach::analyze(&mut parser.module)?;
    Ok(parser.module)
}

/// An error of meaning is reported at the last token that was consumed.
impl Position for Parser<'_> {
    fn line(&self) -> Option<u32> {
        Some(self.tokens[self.position.saturating_sub(1)].line)
    }
}

impl<'a> Parser<'a> {
    fn is_300(&self) -> bool {
        self.module.dialect.is_300()
    }

    fn peek(&self) -> &'a Token<'a> {
        &self.tokens[self.position]
    }

    fn peek_at(&self, ahead: usize) -> &'a Token<'a> {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    fn advance_if(&mut self, condition: bool) -> bool {
        if condition {
            self.advance();
        }
        condition
    }

    fn eat(&mut self, mark: u8) -> bool {
        self.advance_if(self.peek().is(mark))
    }

    fn expect(&mut self, mark: u8) -> Result {
        if self.eat(mark) { Ok(()) } else { self.unexpected(&format!("'{}'", char::from(mark))) }
    }

    #[cold]
    fn unexpected<T>(&self, wanted: &str) -> Result<T> {
        let token = self.peek();
        ensure!(token.line, self.word() != Some(Word::Reserved), "'{}' is a reserved word", token.text);
        bail!(token.line, "syntax error: expected {wanted}, found {}", token.quoted())
    }

    fn word(&self) -> Option<Word> {
        match self.peek().kind {
            Kind::Word(name) => Some(self.words[name.index()]),
            _ => None,
        }
    }

    /// The next token if it is a keyword, else "".
    fn keyword(&self) -> &'a str {
        if self.word() == Some(Word::Keyword) { self.peek().text } else { "" }
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.advance_if(self.keyword() == keyword)
    }

    fn peek_identifier(&self) -> Option<Identifier<'a>> {
        match *self.peek() {
            Token { kind: Kind::Word(name), text, .. } if self.word() == Some(Word::Identifier) => {
                Some(Identifier { name, text })
            }
            _ => None,
        }
    }

    fn eat_identifier(&mut self) -> Option<Identifier<'a>> {
        self.peek_identifier().inspect(|_| self.advance())
    }

    fn identifier(&mut self) -> Result<Identifier<'a>> {
        self.eat_identifier().map_or_else(|| self.unexpected("an identifier"), Ok)
    }

    /// Every cycle of the parser's recursion passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.check_nesting(self.nesting + 1)?;
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    fn check_nesting(&self, depth: u32) -> Result {
        ensure!(self, depth <= bounds::NESTING, "statements and expressions nest more than {} deep", bounds::NESTING);
        Ok(())
    }

    fn require_300(&self, feature: &str) -> Result {
        ensure!(self, self.is_300(), "{feature} needs GLSL ES 3.00");
        Ok(())
    }

    fn check_unreserved(&self, name: &str) -> Result {
        ensure!(self, !name.starts_with("gl_"), "'{name}': names that start with 'gl_' are reserved");
        Ok(())
    }

    fn declare(&mut self, identifier: Identifier, symbol: Symbol) -> Result {
        self.check_unreserved(identifier.text)?;
        ensure!(self, self.scopes.declare(identifier.name, symbol), "'{}' is already declared", identifier.text);
        Ok(())
    }

    fn add_variable(&mut self, variable: Variable) -> Result<Var> {
        ensure!(self, self.module.variables.len() < bounds::VARIABLES, "more than {} variables", bounds::VARIABLES);
        self.variable_components += u64::from(self.module.size(variable.ty).components);
        let limit = bounds::VARIABLE_COMPONENTS;
        ensure!(self, self.variable_components <= limit, "the variables have more than {limit} components in all");
        Ok(self.module.variables.push(variable))
    }

    fn declare_variable(&mut self, identifier: Identifier, variable: Variable) -> Result<Var> {
        let variable = self.add_variable(variable)?;
        self.declare(identifier, Symbol::Variable(variable))?;
        Ok(variable)
    }

    fn check_type(&self, what: &str, found: Ty, wanted: Ty) -> Result {
        let describe = |ty| self.module.describe(ty);
        ensure!(self, found == wanted, "{what} has type {}, but must be {}", describe(found), describe(wanted));
        Ok(())
    }
}
