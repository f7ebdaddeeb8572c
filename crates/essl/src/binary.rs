//! Program binaries: a header with a version and a checksum, then the fields of [`Program`] as 32-bit words.

use crate::{
    Attribute, Capture, CapturedVarying, DefaultBlock, Dimension, Layout, Location, Output, Program, SamplerBinding,
    SamplerType, ScalarKind, Stages, Storage, Type, Uniform, UniformBlock,
};

const MAGIC: &[u8; 4] = b"ESSL";
/// Raise this with any change to the encoding, or to the interface of the modules.
const FORMAT: u32 = 2;

/// Why a program binary was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BinaryError {
    #[error("the program binary is from another version of the compiler")]
    Stale,
    #[error("the program binary is damaged")]
    Damaged,
}

impl Program {
    /// Encodes the program for [`Program::from_bytes`].
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        version().put(&mut bytes);
        self.put(&mut bytes);
        bytes.extend(checksum(&bytes).to_le_bytes());
        bytes
    }

    /// Decodes what the same version of [`Program::to_bytes`] made.
    ///
    /// The checksum finds accidents, not forgery: a binary holds SPIR-V, and deserves the trust that code does.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BinaryError> {
        let (body, sum) = bytes.split_last_chunk().ok_or(BinaryError::Damaged)?;
        let mut input = body.strip_prefix(MAGIC).ok_or(BinaryError::Damaged)?;
        if checksum(body) != u64::from_le_bytes(*sum) {
            return Err(BinaryError::Damaged);
        }
        if String::take(&mut input) != Some(version()) {
            return Err(BinaryError::Stale);
        }
        Self::take(&mut input).filter(|program| input.is_empty() && program.is_consistent()).ok_or(BinaryError::Damaged)
    }

    /// Whether every index and offset of the reflection lies inside what it refers to.
    fn is_consistent(&self) -> bool {
        let slots: u64 = self.samplers.iter().map(|binding| u64::from(binding.count)).sum();
        let in_default_block = |offset: u32, size: u64| u64::from(offset) + size <= self.default_block.size.into();
        let uniform_fits = |uniform: &Uniform| {
            let count = u64::from(uniform.array_length.unwrap_or(1));
            match uniform.storage {
                Storage::Default(layout) => {
                    let last_element = count.saturating_sub(1) * u64::from(layout.array_stride);
                    let last_column = u64::from(uniform.ty.columns() - 1) * u64::from(layout.matrix_stride);
                    let size = last_element.saturating_add(last_column + 4 * u64::from(uniform.ty.rows()));
                    size <= u32::MAX.into() && in_default_block(layout.offset, size)
                }
                Storage::Sampler { slot } => u64::from(slot) + count <= slots,
                Storage::Block { index, .. } => (index as usize) < self.uniform_blocks.len(),
                Storage::BuiltIn => true,
            }
        };
        let mut members = self.uniform_blocks.iter().flat_map(|block| &block.members);
        self.uniforms.iter().all(uniform_fits)
            && members.all(|&member| (member as usize) < self.uniforms.len())
            && self.default_block.depth_range.is_none_or(|offset| in_default_block(offset, 12))
            && self.capture.as_ref().is_none_or(|capture| {
                in_default_block(capture.parameters, 24) && capture.strides.len() <= Capture::MAX_BUFFERS as usize
            })
    }
}

fn version() -> String {
    format!("{}/{FORMAT}", env!("CARGO_PKG_VERSION"))
}

/// FNV-1a, which is the same on every machine.
fn checksum(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |sum, &byte| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

trait Field: Sized {
    fn put(&self, output: &mut Vec<u8>);
    fn take(input: &mut &[u8]) -> Option<Self>;
}

impl Field for u32 {
    fn put(&self, output: &mut Vec<u8>) {
        output.extend(self.to_le_bytes());
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let (word, rest) = input.split_first_chunk()?;
        *input = rest;
        Some(Self::from_le_bytes(*word))
    }
}

impl Field for String {
    fn put(&self, output: &mut Vec<u8>) {
        (self.len() as u32).put(output);
        output.extend(self.bytes());
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let length = u32::take(input)? as usize;
        Self::from_utf8(input.split_off(..length)?.to_vec()).ok()
    }
}

impl<T: Field> Field for Vec<T> {
    fn put(&self, output: &mut Vec<u8>) {
        (self.len() as u32).put(output);
        self.iter().for_each(|item| item.put(output));
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        (0..u32::take(input)?).map(|_| T::take(input)).collect()
    }
}

impl<T: Field> Field for Option<T> {
    fn put(&self, output: &mut Vec<u8>) {
        self.is_some().put(output);
        self.iter().for_each(|item| item.put(output));
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(if bool::take(input)? { Some(T::take(input)?) } else { None })
    }
}

impl Field for Stages {
    fn put(&self, output: &mut Vec<u8>) {
        self.bits().put(output);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        Self::from_bits(u32::take(input)?)
    }
}

impl Field for Type {
    fn put(&self, output: &mut Vec<u8>) {
        match *self {
            Self::Sampler(sampler) => {
                0.put(output);
                sampler.put(output);
            }
            _ => {
                self.columns().put(output);
                self.rows().put(output);
                self.kind().put(output);
            }
        }
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let columns = u32::take(input)?;
        if columns == 0 {
            return Field::take(input).map(Self::Sampler);
        }
        match (columns, u32::take(input)?, ScalarKind::take(input)?) {
            (1, rows @ 1..=4, kind) => Some(Self::Vector(kind, rows as u8)),
            (2..=4, rows @ 2..=4, ScalarKind::Float) => Some(Self::Matrix { columns: columns as u8, rows: rows as u8 }),
            _ => None,
        }
    }
}

impl Field for Storage {
    fn put(&self, output: &mut Vec<u8>) {
        let (number, layout) = match *self {
            Self::BuiltIn => (None, None),
            Self::Default(layout) => (None, Some(layout)),
            Self::Sampler { slot } => (Some(slot), None),
            Self::Block { index, layout } => (Some(index), Some(layout)),
        };
        number.put(output);
        layout.put(output);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(match (Field::take(input)?, Field::take(input)?) {
            (None, None) => Self::BuiltIn,
            (None, Some(layout)) => Self::Default(layout),
            (Some(slot), None) => Self::Sampler { slot },
            (Some(index), Some(layout)) => Self::Block { index, layout },
        })
    }
}

/// Encodes a value as its place in a list of all values.
macro_rules! choices {
    ($($name:ty: $values:expr;)*) => {$(
        impl Field for $name {
            fn put(&self, output: &mut Vec<u8>) {
                ($values.iter().take_while(|value| *value != self).count() as u32).put(output);
            }

            fn take(input: &mut &[u8]) -> Option<Self> {
                $values.get(u32::take(input)? as usize).copied()
            }
        }
    )*};
}

choices! {
    bool: [false, true];
    ScalarKind: [Self::Float, Self::Int, Self::Uint, Self::Bool];
    Dimension: [Self::D2, Self::D3, Self::Cube, Self::D2Array, Self::External];
}

/// Encodes a structure as its fields in order.
macro_rules! records {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Field for $name {
            fn put(&self, output: &mut Vec<u8>) {
                $(self.$field.put(output);)*
            }

            fn take(input: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Field::take(input)?),* })
            }
        }
    )*};
}

records! {
    SamplerType { dimension, shadow, kind }
    Attribute { name, ty, location }
    Location { location, kind }
    Output { name, location, array_length }
    Layout { offset, array_stride, matrix_stride, row_major }
    Uniform { name, ty, array_length, storage }
    UniformBlock { name, size, members, stages }
    SamplerBinding { count, dimension, shadow, kind, stages }
    DefaultBlock { size, stages, push_constants, depth_range }
    CapturedVarying { name, ty, size }
    Capture { vertex, varyings, strides, parameters }
    Program {
        vertex, fragment, attributes, inputs, outputs, colors, uniforms, uniform_blocks, samplers, default_block,
        has_flat_varyings, capture
    }
}
