//! The built-in functions other than texture lookups (GLSL ES 3.00, chapter 8).

use spirv::{GlslStd450Op as Gl, Op};

use crate::ir::{BinaryOp, Ty};
use crate::language::Dialect;
use crate::{Extensions, ScalarKind, Stage};

/// How a function is computed, both in SPIR-V and on constants.
#[derive(Clone, Copy, Debug)]
pub enum Code {
    /// Componentwise on one float.
    Unary(Gl, fn(f32) -> f32),
    /// Componentwise on up to three floats.
    Float(Gl, fn(f32, f32, f32) -> f32),
    /// Componentwise, with instructions for float, int and uint. `f64` holds all three exactly.
    Numeric([Gl; 3], fn(f64, f64, f64) -> f64),
    /// A componentwise test of a float.
    Test(Op, fn(f32) -> bool),
    Compare(BinaryOp),
    /// A geometric, matrix or packing function on whole operands.
    Whole(Gl),
    /// One core instruction on whole operands.
    Core(Op),
    Atan,
    Mod,
    Modf,
    Mix,
    MatrixCompMult,
    Derivative(Op),
}

/// A function with all its overloads.
///
/// An overload is written `result=parameters`, a letter for each type. `f`, `i`, `u` and `b` are the scalars, and `2`,
/// `3` and `4` the float vectors. The capitals `F`, `I`, `U` and `B` are scalars or vectors of one size `n`, which a
/// leading `v` restricts to vectors. `M` is a matrix of `n` rows and `m` columns, `T` its transpose, `S` a square one,
/// and `R` a vector of size `m`.
#[derive(Debug)]
pub struct Intrinsic {
    name: &'static str,
    common: &'static [&'static str],
    since_300: &'static [&'static str],
    pub code: Code,
}

type Overloads = &'static [&'static str];

const fn row(name: &'static str, common: Overloads, since_300: Overloads, code: Code) -> Intrinsic {
    Intrinsic { name, common, since_300, code }
}

const UNARY: Overloads = &["F=F"];
const BINARY: Overloads = &["F=FF", "F=Ff"];
const ORDER: Overloads = &["vB=FF", "vB=II"];
const EQUALITY: Overloads = &["vB=FF", "vB=II", "vB=BB"];
const INTEGER_PAIR: Overloads = &["I=II", "I=Ii", "U=UU", "U=Uu"];

use Code::*;

#[rustfmt::skip]
static INTRINSICS: &[Intrinsic] = &[
    row("radians", UNARY, &[], Unary(Gl::Radians, f32::to_radians)),
    row("degrees", UNARY, &[], Unary(Gl::Degrees, f32::to_degrees)),
    row("sin", UNARY, &[], Unary(Gl::Sin, f32::sin)),
    row("cos", UNARY, &[], Unary(Gl::Cos, f32::cos)),
    row("tan", UNARY, &[], Unary(Gl::Tan, f32::tan)),
    row("asin", UNARY, &[], Unary(Gl::Asin, f32::asin)),
    row("acos", UNARY, &[], Unary(Gl::Acos, f32::acos)),
    row("atan", &["F=F", "F=FF"], &[], Atan),
    row("sinh", &[], UNARY, Unary(Gl::Sinh, f32::sinh)),
    row("cosh", &[], UNARY, Unary(Gl::Cosh, f32::cosh)),
    row("tanh", &[], UNARY, Unary(Gl::Tanh, f32::tanh)),
    row("asinh", &[], UNARY, Unary(Gl::Asinh, f32::asinh)),
    row("acosh", &[], UNARY, Unary(Gl::Acosh, f32::acosh)),
    row("atanh", &[], UNARY, Unary(Gl::Atanh, f32::atanh)),
    row("pow", &["F=FF"], &[], Float(Gl::Pow, |x, y, _| x.powf(y))),
    row("exp", UNARY, &[], Unary(Gl::Exp, f32::exp)),
    row("log", UNARY, &[], Unary(Gl::Log, f32::ln)),
    row("exp2", UNARY, &[], Unary(Gl::Exp2, f32::exp2)),
    row("log2", UNARY, &[], Unary(Gl::Log2, f32::log2)),
    row("sqrt", UNARY, &[], Unary(Gl::Sqrt, f32::sqrt)),
    row("inversesqrt", UNARY, &[], Unary(Gl::InverseSqrt, |x| x.sqrt().recip())),
    row("abs", UNARY, &["I=I"], Numeric([Gl::FAbs, Gl::SAbs, Gl::SAbs], |x, _, _| x.abs())),
    row("sign", UNARY, &["I=I"], Numeric([Gl::FSign, Gl::SSign, Gl::SSign], |x, _, _| if x == 0.0 { x } else { x.signum() })),
    row("floor", UNARY, &[], Unary(Gl::Floor, f32::floor)),
    row("trunc", &[], UNARY, Unary(Gl::Trunc, f32::trunc)),
    row("round", &[], UNARY, Unary(Gl::RoundEven, f32::round_ties_even)),
    row("roundEven", &[], UNARY, Unary(Gl::RoundEven, f32::round_ties_even)),
    row("ceil", UNARY, &[], Unary(Gl::Ceil, f32::ceil)),
    row("fract", UNARY, &[], Unary(Gl::Fract, |x| x - x.floor())),
    row("mod", BINARY, &[], Mod),
    row("modf", &[], &["F=FF"], Modf),
    row("min", BINARY, INTEGER_PAIR, Numeric([Gl::FMin, Gl::SMin, Gl::UMin], |x, y, _| x.min(y))),
    row("max", BINARY, INTEGER_PAIR, Numeric([Gl::FMax, Gl::SMax, Gl::UMax], |x, y, _| x.max(y))),
    row("clamp", &["F=FFF", "F=Fff"], &["I=III", "I=Iii", "U=UUU", "U=Uuu"],
        Numeric([Gl::FClamp, Gl::SClamp, Gl::UClamp], |x, low, high| x.max(low).min(high))),
    row("mix", &["F=FFF", "F=FFf"], &["F=FFB"], Mix),
    row("step", &["F=FF", "F=fF"], &[], Float(Gl::Step, |edge, x, _| if x < edge { 0.0 } else { 1.0 })),
    row("smoothstep", &["F=FFF", "F=ffF"], &[], Float(Gl::SmoothStep, smoothstep)),
    row("isnan", &[], &["B=F"], Test(Op::IsNan, f32::is_nan)),
    row("isinf", &[], &["B=F"], Test(Op::IsInf, f32::is_infinite)),
    row("floatBitsToInt", &[], &["I=F"], Core(Op::Bitcast)),
    row("floatBitsToUint", &[], &["U=F"], Core(Op::Bitcast)),
    row("intBitsToFloat", &[], &["F=I"], Core(Op::Bitcast)),
    row("uintBitsToFloat", &[], &["F=U"], Core(Op::Bitcast)),
    row("packSnorm2x16", &[], &["u=2"], Whole(Gl::PackSnorm2x16)),
    row("unpackSnorm2x16", &[], &["2=u"], Whole(Gl::UnpackSnorm2x16)),
    row("packUnorm2x16", &[], &["u=2"], Whole(Gl::PackUnorm2x16)),
    row("unpackUnorm2x16", &[], &["2=u"], Whole(Gl::UnpackUnorm2x16)),
    row("packHalf2x16", &[], &["u=2"], Whole(Gl::PackHalf2x16)),
    row("unpackHalf2x16", &[], &["2=u"], Whole(Gl::UnpackHalf2x16)),
    row("length", &["f=F"], &[], Whole(Gl::Length)),
    row("distance", &["f=FF"], &[], Whole(Gl::Distance)),
    row("dot", &["f=FF"], &[], Core(Op::Dot)),
    row("cross", &["3=33"], &[], Whole(Gl::Cross)),
    row("normalize", UNARY, &[], Whole(Gl::Normalize)),
    row("faceforward", &["F=FFF"], &[], Whole(Gl::FaceForward)),
    row("reflect", &["F=FF"], &[], Whole(Gl::Reflect)),
    row("refract", &["F=FFf"], &[], Whole(Gl::Refract)),
    row("matrixCompMult", &["vM=MM"], &[], MatrixCompMult),
    row("outerProduct", &[], &["vM=FR"], Core(Op::OuterProduct)),
    row("transpose", &[], &["vT=M"], Core(Op::Transpose)),
    row("determinant", &[], &["vf=S"], Whole(Gl::Determinant)),
    row("inverse", &[], &["vS=S"], Whole(Gl::MatrixInverse)),
    row("lessThan", ORDER, &["vB=UU"], Compare(BinaryOp::Less)),
    row("lessThanEqual", ORDER, &["vB=UU"], Compare(BinaryOp::LessEqual)),
    row("greaterThan", ORDER, &["vB=UU"], Compare(BinaryOp::Greater)),
    row("greaterThanEqual", ORDER, &["vB=UU"], Compare(BinaryOp::GreaterEqual)),
    row("equal", EQUALITY, &["vB=UU"], Compare(BinaryOp::Equal)),
    row("notEqual", EQUALITY, &["vB=UU"], Compare(BinaryOp::NotEqual)),
    row("any", &["vb=B"], &[], Core(Op::Any)),
    row("all", &["vb=B"], &[], Core(Op::All)),
    row("not", &["vB=B"], &[], Core(Op::LogicalNot)),
    row("dFdx", UNARY, &[], Derivative(Op::DPdx)),
    row("dFdy", UNARY, &[], Derivative(Op::DPdy)),
    row("fwidth", UNARY, &[], Derivative(Op::Fwidth)),
];

fn smoothstep(low: f32, high: f32, x: f32) -> f32 {
    let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

impl Intrinsic {
    pub(super) fn find(name: &str, dialect: Dialect, stage: Stage) -> Option<&'static Self> {
        INTRINSICS.iter().find(|intrinsic| intrinsic.name == name).filter(|intrinsic| match intrinsic.code {
            Derivative(_) => {
                stage == Stage::Fragment && (dialect.is_300() || dialect.has(Extensions::OES_STANDARD_DERIVATIVES))
            }
            _ => dialect.is_300() || !intrinsic.common.is_empty(),
        })
    }

    pub(super) fn resolve(&self, arguments: &[Ty], dialect: Dialect) -> Option<Ty> {
        let newer = if dialect.is_300() { self.since_300 } else { &[] };
        self.common.iter().chain(newer).find_map(|overload| result_of(overload.as_bytes(), arguments))
    }
}

fn result_of(overload: &[u8], arguments: &[Ty]) -> Option<Ty> {
    let vectors_only = overload.strip_prefix(b"v");
    let [result, b'=', parameters @ ..] = vectors_only.unwrap_or(overload) else { return None };
    let given = |letters: &[u8]| {
        let (_, argument) = parameters.iter().zip(arguments).find(|(letter, _)| letters.contains(letter))?;
        argument.numeric()
    };
    let n = given(b"FIUBMS").map_or(1, |ty| ty.rows());
    let m = given(b"M").map(|ty| ty.columns()).or(given(b"R").map(|ty| ty.rows())).unwrap_or(n);
    let ty = |letter: u8| match letter {
        b'M' => Ty::matrix(m, n),
        b'T' => Ty::matrix(n, m),
        b'S' => Ty::matrix(n, n),
        b'R' => Ty::vector(ScalarKind::Float, m),
        b'2'..=b'4' => Ty::vector(ScalarKind::Float, (letter - b'0').into()),
        _ => {
            let kind = match letter.to_ascii_lowercase() {
                b'i' => ScalarKind::Int,
                b'u' => ScalarKind::Uint,
                b'b' => ScalarKind::Bool,
                _ => ScalarKind::Float,
            };
            Ty::vector(kind, if letter.is_ascii_uppercase() { n } else { 1 })
        }
    };
    let sizes_fit = vectors_only.is_none() || (n > 1 && m > 1);
    (sizes_fit && parameters.iter().map(|&letter| ty(letter)).eq(arguments.iter().copied())).then(|| ty(*result))
}
