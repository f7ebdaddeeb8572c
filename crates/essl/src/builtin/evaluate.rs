//! Built-in functions on constants.

use spirv::{GlslStd450Op as Gl, Op};

use super::Code;
use crate::fold::{self, spread};
use crate::ir::BinaryOp;
use crate::{ScalarKind, Type};

impl Code {
    /// The components of the result, or `None` if the function has no constant form.
    pub fn evaluate(self, arguments: &[(Type, &[u32])], result: Type) -> Option<Vec<u32>> {
        let (first, last) = (arguments.first()?.0, arguments.last()?.0);
        let kind = first.kind();
        let each = |compute: &dyn Fn([u32; 3]) -> u32| {
            let operands = |i| [0, 1, 2].map(|n| arguments.get(n).map_or(0, |argument| spread(argument.1, i)));
            (0..result.components() as usize).map(|i| compute(operands(i))).collect()
        };
        let floats = |compute: &dyn Fn(f32, f32, f32) -> f32| {
            each(&|bits| {
                let [x, y, z] = bits.map(f32::from_bits);
                compute(x, y, z).to_bits()
            })
        };
        Some(match self {
            Self::Unary(_, compute) => floats(&|x, _, _| compute(x)),
            Self::Float(_, compute) => floats(&compute),
            Self::Numeric(_, compute) => each(&|bits| numeric(compute, kind, bits)),
            Self::Test(_, test) => each(&|[x, ..]| test(f32::from_bits(x)).into()),
            Self::Compare(op) => each(&|[a, b, _]| fold::scalar(op, kind, a, b)),
            Self::Atan if arguments.len() == 1 => floats(&|x, _, _| x.atan()),
            Self::Atan => floats(&|y, x, _| y.atan2(x)),
            Self::Mod => floats(&|x, y, _| x - y * (x / y).floor()),
            Self::Mix if last.kind() == ScalarKind::Bool => each(&|[x, y, pick]| if pick == 0 { x } else { y }),
            Self::Mix => floats(&|x, y, a| x * (1.0 - a) + y * a),
            Self::MatrixCompMult => floats(&|x, y, _| x * y),
            Self::Derivative(_) => each(&|_| 0),
            Self::Core(op) => core(op, arguments)?,
            Self::Whole(op) => packing(op, arguments[0].1).or_else(|| geometry(op, arguments))?,
            Self::Modf => return None,
        })
    }
}

fn numeric(compute: fn(f64, f64, f64) -> f64, kind: ScalarKind, bits: [u32; 3]) -> u32 {
    let [x, y, z] = bits.map(|bits| match kind {
        ScalarKind::Float => f32::from_bits(bits).into(),
        ScalarKind::Int => (bits as i32).into(),
        _ => bits.into(),
    });
    let value = compute(x, y, z);
    if kind == ScalarKind::Float { (value as f32).to_bits() } else { value as i64 as u32 }
}

fn core(op: Op, arguments: &[(Type, &[u32])]) -> Option<Vec<u32>> {
    let ((ty, a), (_, b)) = (*arguments.first()?, *arguments.last()?);
    let multiply = |x: u32, y: u32| fold::scalar(BinaryOp::Multiply, ScalarKind::Float, x, y);
    let rows = ty.rows() as usize;
    Some(match op {
        Op::Bitcast => a.to_vec(),
        Op::Any => vec![a.contains(&1).into()],
        Op::All => vec![(!a.contains(&0)).into()],
        Op::LogicalNot => a.iter().map(|x| x ^ 1).collect(),
        Op::Dot => vec![dot(&floats(a), &floats(b)).to_bits()],
        Op::OuterProduct => b.iter().flat_map(|&y| a.iter().map(move |&x| multiply(x, y))).collect(),
        Op::Transpose => (0..rows).flat_map(|row| a.iter().skip(row).step_by(rows).copied()).collect(),
        _ => return None,
    })
}

fn floats(bits: &[u32]) -> Vec<f32> {
    bits.iter().copied().map(f32::from_bits).collect()
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// `a * p + b * q`.
fn combine(a: &[f32], p: f32, b: &[f32], q: f32) -> Vec<f32> {
    a.iter().zip(b).map(|(x, y)| x * p + y * q).collect()
}

fn geometry(op: Gl, arguments: &[(Type, &[u32])]) -> Option<Vec<u32>> {
    let [a, b, c] = [0, 1, 2].map(|n| arguments.get(n).map(|argument| floats(argument.1)).unwrap_or_default());
    let length = |v: &[f32]| dot(v, v).sqrt();
    let size = arguments[0].0.rows() as usize;
    let result = match op {
        Gl::Length => vec![length(&a)],
        Gl::Distance => vec![length(&combine(&a, 1.0, &b, -1.0))],
        Gl::Cross => [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]).to_vec(),
        Gl::Normalize => a.iter().map(|x| x / length(&a)).collect(),
        Gl::FaceForward => a.iter().map(|&x| if dot(&c, &b) < 0.0 { x } else { -x }).collect(),
        Gl::Reflect => combine(&a, 1.0, &b, -2.0 * dot(&a, &b)),
        Gl::Refract => {
            let (eta, cosine) = (c[0], dot(&a, &b));
            let k = 1.0 - eta * eta * (1.0 - cosine * cosine);
            if k < 0.0 { vec![0.0; size] } else { combine(&a, eta, &b, -(eta * cosine + k.sqrt())) }
        }
        Gl::Determinant => vec![determinant(&a, size)],
        Gl::MatrixInverse => {
            (0..a.len()).map(|i| cofactor(&a, size, i % size, i / size) / determinant(&a, size)).collect()
        }
        _ => return None,
    };
    Some(result.into_iter().map(f32::to_bits).collect())
}

fn determinant(matrix: &[f32], size: usize) -> f32 {
    if size == 1 { matrix[0] } else { (0..size).map(|row| matrix[row] * cofactor(matrix, size, 0, row)).sum() }
}

fn cofactor(matrix: &[f32], size: usize, column: usize, row: usize) -> f32 {
    let minor: Vec<_> =
        (0..matrix.len()).filter(|i| i / size != column && i % size != row).map(|i| matrix[i]).collect();
    determinant(&minor, size - 1) * if (column + row).is_multiple_of(2) { 1.0 } else { -1.0 }
}

fn packing(op: Gl, value: &[u32]) -> Option<Vec<u32>> {
    let pack = |half: fn(f32) -> u16| {
        vec![value.iter().rev().fold(0, |word, &bits| word << 16 | u32::from(half(f32::from_bits(bits))))]
    };
    let unpack = |float: fn(u16) -> f32| [0, 16].map(|shift| float((value[0] >> shift) as u16).to_bits()).to_vec();
    Some(match op {
        Gl::PackSnorm2x16 => pack(|x| (x.clamp(-1.0, 1.0) * 32767.0).round() as i16 as u16),
        Gl::PackUnorm2x16 => pack(|x| (x.clamp(0.0, 1.0) * 65535.0).round() as u16),
        Gl::PackHalf2x16 => pack(to_half),
        Gl::UnpackSnorm2x16 => unpack(|bits| (f32::from(bits as i16) / 32767.0).max(-1.0)),
        Gl::UnpackUnorm2x16 => unpack(|bits| f32::from(bits) / 65535.0),
        Gl::UnpackHalf2x16 => unpack(from_half),
        _ => return None,
    })
}

/// Multiplying by 2^112 moves the exponent bias of a half, subnormals included, to that of a float.
const HALF_SCALE: f32 = f32::from_bits((127 + 112) << 23);
const HALF_INFINITY: u16 = 0x7c00;

fn to_half(x: f32) -> u16 {
    let bits = (x.abs() / HALF_SCALE).to_bits();
    let rounded = (bits + 0xfff + (bits >> 13 & 1)) >> 13;
    let magnitude = if x.is_nan() { HALF_INFINITY | 0x200 } else { rounded.min(HALF_INFINITY.into()) as u16 };
    u16::from(x.is_sign_negative()) << 15 | magnitude
}

fn from_half(bits: u16) -> f32 {
    let magnitude = match bits & 0x7fff {
        HALF_INFINITY => f32::INFINITY,
        finite @ ..HALF_INFINITY => f32::from_bits(u32::from(finite) << 13) * HALF_SCALE,
        _ => f32::NAN,
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}
