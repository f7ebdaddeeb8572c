//! Splits cleaned text into preprocessing tokens.

use std::collections::HashMap;

use super::clean::Text;
use crate::ir::BinaryOp::{self, *};

/// An identifier, numbered from 0 in the order of first appearance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word(Name),
    /// Whatever starts like a number; the parser finds out whether it is one.
    Number,
    /// An integer that the preprocessor made, such as `__LINE__`.
    Computed(u32),
    /// `+` and `-` are this also where they are unary. The comma is not.
    Operator(BinaryOp),
    /// `=`, or a compound assignment.
    Assign(Option<BinaryOp>),
    /// `++` or `--`.
    Step(BinaryOp),
    /// Any other character.
    Mark(u8),
    LineEnd,
    /// The end of the source, or of a list of tokens that is expanded by itself.
    End,
    /// The end of a macro's replacement. Only the expander sees it.
    EndOfMacro(Name),
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: u32,
    pub after_space: bool,
    /// It named a macro inside that macro's own replacement, so it is never expanded.
    pub painted: bool,
}

impl<'a> Token<'a> {
    pub fn new(kind: Kind, text: &'a str, line: u32) -> Self {
        Self { kind, text, line, after_space: false, painted: false }
    }

    pub fn is(&self, mark: u8) -> bool {
        self.kind == Kind::Mark(mark)
    }
}

pub struct Lexer<'a> {
    text: &'a str,
    hidden_lines: &'a [u32],
    offset: usize,
    line: u32,
    /// The default hasher is keyed, so no choice of identifiers makes lookups slow.
    names: HashMap<&'a str, Name>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a Text) -> Self {
        let names = HashMap::with_capacity(100);
        Self { text: &text.text, hidden_lines: &text.hidden_lines, offset: 0, line: 1, names }
    }

    pub fn name_count(&self) -> usize {
        self.names.len()
    }

    /// Numbers the line that is about to be read.
    pub fn set_line(&mut self, line: u32) {
        self.line = line;
    }

    pub fn next(&mut self) -> Token<'a> {
        let spaces = self.text.as_bytes()[self.offset..].iter().take_while(|&&byte| byte == b' ').count();
        let start = self.offset + spaces;
        while let [first, rest @ ..] = self.hidden_lines
            && *first as usize <= start
        {
            self.hidden_lines = rest;
            self.line = self.line.wrapping_add(1);
        }
        let rest = &self.text.as_bytes()[start..];
        let (kind, length) = match rest {
            [] => (Kind::End, 0),
            [b'\n', ..] => (Kind::LineEnd, 1),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                let length = rest.iter().take_while(|&&byte| is_word_byte(byte)).count();
                let fresh = Name(self.names.len() as u32);
                (Kind::Word(*self.names.entry(&self.text[start..start + length]).or_insert(fresh)), length)
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(rest)),
            [first, rest @ ..] => punctuation(*first, rest),
        };
        self.offset = start + length;
        let token = Token { after_space: spaces > 0, ..Token::new(kind, &self.text[start..self.offset], self.line) };
        self.line = self.line.wrapping_add((kind == Kind::LineEnd).into());
        token
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn number_length(text: &[u8]) -> usize {
    let is_hex = matches!(text, [b'0', b'x' | b'X', ..]);
    let continues = |pair: &&[u8]| match **pair {
        [b'e' | b'E', b'+' | b'-'] => !is_hex,
        [_, next] => is_word_byte(next) || next == b'.',
        _ => false,
    };
    1 + text.windows(2).take_while(continues).count()
}

fn punctuation(first: u8, rest: &[u8]) -> (Kind, usize) {
    let (op, length) = match (first, rest.first()) {
        (b'+', Some(b'+')) => return (Kind::Step(Add), 2),
        (b'-', Some(b'-')) => return (Kind::Step(Subtract), 2),
        (b'<', Some(b'=')) => return (Kind::Operator(LessEqual), 2),
        (b'>', Some(b'=')) => return (Kind::Operator(GreaterEqual), 2),
        (b'=', Some(b'=')) => return (Kind::Operator(Equal), 2),
        (b'!', Some(b'=')) => return (Kind::Operator(NotEqual), 2),
        (b'&', Some(b'&')) => return (Kind::Operator(And), 2),
        (b'^', Some(b'^')) => return (Kind::Operator(Xor), 2),
        (b'|', Some(b'|')) => return (Kind::Operator(Or), 2),
        (b'=', _) => return (Kind::Assign(None), 1),
        (b'<', Some(b'<')) => (ShiftLeft, 2),
        (b'>', Some(b'>')) => (ShiftRight, 2),
        (b'<', _) => (Less, 1),
        (b'>', _) => (Greater, 1),
        (b'*', _) => (Multiply, 1),
        (b'/', _) => (Divide, 1),
        (b'%', _) => (Remainder, 1),
        (b'+', _) => (Add, 1),
        (b'-', _) => (Subtract, 1),
        (b'&', _) => (BitAnd, 1),
        (b'^', _) => (BitXor, 1),
        (b'|', _) => (BitOr, 1),
        _ => return (Kind::Mark(first), 1),
    };
    match rest.get(length - 1) {
        Some(b'=') => (Kind::Assign(Some(op)), length + 1),
        _ => (Kind::Operator(op), length),
    }
}

/// The value of a decimal, octal or hexadecimal integer without a suffix, if it fits in 32 bits.
pub fn parse_integer(text: &str) -> Option<u32> {
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&text[2..], 16),
        [b'0', ..] => (text, 8),
        _ => (text, 10),
    };
    u32::from_str_radix(digits, radix).ok()
}
