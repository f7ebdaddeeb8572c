//! The first phases: line ends, line continuation and comments.

use crate::bounds;
use crate::log::{Result, bail, ensure};

/// Stands for every byte outside the character set. It is an error only if it reaches the parser.
const INVALID: char = '\x7f';

/// ASCII text with `\n` for every line end and a space for every comment.
#[derive(Default)]
pub struct Text {
    pub text: String,
    /// The offsets in `text` at which a line end was removed, for counting lines.
    pub hidden_lines: Vec<u32>,
}

struct Cleaner<'a> {
    rest: &'a [u8],
    output: Text,
    /// Whether a backslash continues a `//` comment, once the version is known.
    continues_comments: Option<bool>,
}

pub fn clean(source: &[u8]) -> Result<Text> {
    ensure!(1u32, source.len() <= bounds::SOURCE_BYTES, "the source is longer than {} bytes", bounds::SOURCE_BYTES);
    let mut rest = source.strip_prefix(b"\xef\xbb\xbf").unwrap_or(source);
    // Programs often count the terminator in the length that they pass.
    while let [head @ .., 0] = rest {
        rest = head;
    }
    let output = Text { text: String::with_capacity(rest.len()), hidden_lines: Vec::new() };
    let mut cleaner = Cleaner { rest, output, continues_comments: None };
    cleaner.run()?;
    Ok(cleaner.output)
}

/// What follows a line end, if the text starts with one.
fn after_line_end(text: &[u8]) -> Option<&[u8]> {
    match text {
        [b'\r', b'\n', rest @ ..] | [b'\n', b'\r', rest @ ..] | [b'\r' | b'\n', rest @ ..] => Some(rest),
        _ => None,
    }
}

impl Cleaner<'_> {
    fn run(&mut self) -> Result {
        loop {
            self.skip_continuations();
            let Some(byte) = self.next() else { return Ok(()) };
            let character = match byte {
                b'/' if self.eat(b'/') => self.line_comment(),
                b'/' if self.eat(b'*') => self.block_comment()?,
                b'\t' | 0x0b | 0x0c => ' ',
                b'\n' | b' '..=b'~' => byte.into(),
                _ => INVALID,
            };
            // Leading white space is dropped, so that the text starts with `#version` if it has one.
            match character {
                '\n' if self.output.text.is_empty() => self.hide_line(),
                ' ' if self.output.text.is_empty() => {}
                _ => self.output.text.push(character),
            }
        }
    }

    fn next(&mut self) -> Option<u8> {
        if let Some(rest) = after_line_end(self.rest) {
            self.rest = rest;
            return Some(b'\n');
        }
        self.rest.split_off_first().copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.skip_continuations();
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    fn hide_line(&mut self) {
        self.output.hidden_lines.push(self.output.text.len() as u32);
    }

    /// Version 1.00 has no continuation, but outside comments a backslash means nothing else, and programs use it.
    fn skip_continuations(&mut self) {
        while let Some(rest) = self.rest.strip_prefix(b"\\").and_then(after_line_end) {
            self.rest = rest;
            self.hide_line();
        }
    }

    fn line_comment(&mut self) -> char {
        if self.continues_comments.is_none() {
            let first_line = self.output.text.lines().next();
            self.continues_comments = first_line.map(|line| line.starts_with('#') && line.trim_end().ends_with(" es"));
        }
        loop {
            if self.continues_comments == Some(true) {
                self.skip_continuations();
            }
            match self.rest {
                [] | [b'\r' | b'\n', ..] => return ' ',
                [_, rest @ ..] => self.rest = rest,
            }
        }
    }

    fn block_comment(&mut self) -> Result<char> {
        let hidden_before = self.output.hidden_lines.len();
        loop {
            match self.next() {
                Some(b'*') if self.eat(b'/') => return Ok(' '),
                Some(b'\n') => self.hide_line(),
                Some(_) => {}
                None => {
                    let line = (1 + hidden_before + self.output.text.matches('\n').count()) as u32;
                    bail!(line, "unterminated comment")
                }
            }
        }
    }
}
