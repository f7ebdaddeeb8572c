//! State values, and their conversion to the type that a command asks for (ES 3.0, sections 2.3.1 and 6.1.2).

use arrayvec::ArrayVec;

use super::enums::Token;

/// One number of state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Int(i64),
    Float(f32),
    /// A colour or depth, whose range of -1 to 1 maps to the whole range of an integer.
    Normalized(f32),
}

/// The answer to a query.
#[derive(Default)]
pub struct Values(pub ArrayVec<Value, 16>);

impl Value {
    pub fn int(self) -> i64 {
        match self {
            Self::Int(value) => value,
            Self::Float(value) => value.round() as i64,
            Self::Normalized(value) => (f64::from(value.clamp(-1.0, 1.0)) * f64::from(i32::MAX)).round() as i64,
        }
    }

    pub fn float(self) -> f32 {
        match self {
            Self::Int(value) => value as f32,
            Self::Float(value) | Self::Normalized(value) => value,
        }
    }

    pub(super) fn decode<T: Token>(self) -> super::Result<T> {
        T::decode(self.int() as u32)
    }
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl From<$ty> for Value {
            fn from(value: $ty) -> Self {
                Self::Int(i64::try_from(value as i128).unwrap_or(i64::MAX))
            }
        }
    )*};
}
integers!(bool, u8, i32, u32, i64, u64, usize);

impl From<f32> for Value {
    fn from(value: f32) -> Self {
        Self::Float(value)
    }
}

impl<T: Token> From<T> for Value {
    fn from(value: T) -> Self {
        value.token().into()
    }
}

impl<T: Into<Value>> FromIterator<T> for Values {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>> From<T> for Values {
    fn from(value: T) -> Self {
        Self::from_iter([value])
    }
}

/// A type that queries write. Integers saturate, and `u8` is `GLboolean`.
pub trait Scalar: Copy {
    fn from_value(value: Value) -> Self;
}

macro_rules! scalars {
    ($($ty:ty: $convert:expr;)*) => {$(
        impl Scalar for $ty {
            fn from_value(value: Value) -> Self {
                $convert(value)
            }
        }
    )*};
}

scalars! {
    u8: |value: Value| u8::from(value.float() != 0.0);
    i32: |value: Value| value.int().clamp(i32::MIN.into(), i32::MAX.into()) as i32;
    u32: |value: Value| value.int().min(u32::MAX.into()) as u32;
    i64: Value::int;
    u64: |value: Value| value.int() as u64;
    f32: Value::float;
}
