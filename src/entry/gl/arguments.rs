//! The decoding of arguments. Handles and returned pointers are `usize`, which the C ABI passes as it does pointers.

use crate::gles::enums::Token;
use crate::gles::{Callback, Error, Input, Output, Result, error};
use crate::render::Rect;

/// A kind of parameter: what C passes, and what the command gets.
pub trait Argument {
    type Raw;
    type Value: Copy;

    fn decode(raw: Self::Raw) -> Result<Self::Value>;
}

/// A `GLsizei` or `GLint` that must not be negative.
pub struct Size;

/// A `GLsizeiptr` or `GLintptr` that must not be negative.
pub struct Bytes;

#[cold]
fn negative(value: isize) -> Error {
    error!(InvalidValue, "an argument is {value}, and must not be negative")
}

macro_rules! arguments {
    ($($(for<$generic:ident>)? ($argument:ty): $raw:ty => $value:ty = $decode:expr;)*) => {$(
        impl $(<$generic: Copy>)? Argument for $argument {
            type Raw = $raw;
            type Value = $value;

            #[inline(always)]
            fn decode(raw: $raw) -> Result<$value> {
                $decode(raw)
            }
        }
    )*};
}

arguments! {
    (u32): u32 => u32 = Ok;
    (i32): i32 => i32 = Ok;
    (f32): f32 => f32 = Ok;
    (u64): u64 => u64 = Ok;
    (usize): usize => usize = Ok;
    (isize): isize => isize = Ok;
    (bool): u8 => bool = |raw| Ok(raw != 0);
    (Size): i32 => u32 = |raw| u32::try_from(raw).map_err(|_| negative(raw as isize));
    (Bytes): isize => usize = |raw| usize::try_from(raw).map_err(|_| negative(raw));
    (Callback): Option<Callback> => Option<Callback> = Ok;
    for<T> (Input<T>): Self => Self = Ok;
    for<T> (Output<T>): Self => Self = Ok;
}

impl<T: Token> Argument for T {
    type Raw = u32;
    type Value = T;

    #[inline(always)]
    fn decode(raw: u32) -> Result<T> {
        Token::decode(raw)
    }
}

pub fn rect(x: i32, y: i32, width: u32, height: u32) -> Rect {
    Rect { x, y, width: width as i32, height: height as i32 }
}

/// The body of a `glGen*`.
pub fn generate(count: u32, names: Output<u32>, mut make: impl FnMut() -> u32) {
    names.fill((0..count).map(|_| make()));
}

/// The body of a `glDelete*`.
pub fn delete(count: u32, names: Input<u32>, remove: impl FnMut(u32)) -> Result {
    names.slice(count as usize).map(|names| names.iter().copied().for_each(remove))
}

pub fn tokens<T: Token>(count: u32, tokens: Input<u32>) -> Result<Vec<T>> {
    tokens.slice(count as usize)?.iter().map(|&token| T::decode(token)).collect()
}

pub fn strings(count: u32, strings: Input<Input<u8>>) -> Result<Vec<String>> {
    strings.slice(count as usize)?.iter().map(|string| Ok(string.text()?.into_owned())).collect()
}
