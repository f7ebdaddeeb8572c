//! Keywords, type names and reserved words (GLSL ES 3.00, section 3.7; GLSL ES 1.00, section 3.7).

use crate::language::{Dialect, EXTERNAL_SAMPLERS};
use crate::{Dimension, Extensions, SamplerType, ScalarKind, Type};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Word {
    Identifier,
    Keyword,
    Type(Type),
    Reserved,
}

pub fn classify(text: &str, dialect: Dialect) -> Word {
    if let Some(ty) = numeric_type(text, dialect).or_else(|| sampler_type(text, dialect)) {
        return Word::Type(ty);
    }
    let by_version = |old, new| if dialect.is_300() { new } else { old };
    match text {
        "const" | "uniform" | "break" | "continue" | "do" | "for" | "while" | "if" | "else" | "in" | "out"
        | "inout" | "void" | "true" | "false" | "lowp" | "mediump" | "highp" | "precision" | "invariant"
        | "discard" | "return" | "struct" => Word::Keyword,
        "attribute" | "varying" => by_version(Word::Keyword, Word::Reserved),
        "switch" | "default" | "flat" => by_version(Word::Reserved, Word::Keyword),
        "layout" | "centroid" | "smooth" | "case" => by_version(Word::Identifier, Word::Keyword),
        "packed" => by_version(Word::Reserved, Word::Identifier),
        "asm"
        | "class"
        | "union"
        | "enum"
        | "typedef"
        | "template"
        | "this"
        | "goto"
        | "inline"
        | "noinline"
        | "volatile"
        | "public"
        | "static"
        | "extern"
        | "external"
        | "interface"
        | "long"
        | "short"
        | "double"
        | "half"
        | "fixed"
        | "unsigned"
        | "superp"
        | "input"
        | "output"
        | "hvec2"
        | "hvec3"
        | "hvec4"
        | "dvec2"
        | "dvec3"
        | "dvec4"
        | "fvec2"
        | "fvec3"
        | "fvec4"
        | "sampler1D"
        | "sampler3D"
        | "sampler1DShadow"
        | "sampler2DShadow"
        | "sampler2DRect"
        | "sampler3DRect"
        | "sampler2DRectShadow"
        | "sizeof"
        | "cast"
        | "namespace"
        | "using" => Word::Reserved,
        "coherent"
        | "restrict"
        | "readonly"
        | "writeonly"
        | "resource"
        | "atomic_uint"
        | "noperspective"
        | "patch"
        | "sample"
        | "subroutine"
        | "common"
        | "partition"
        | "active"
        | "filter"
        | "sampler1DArrayShadow" => by_version(Word::Identifier, Word::Reserved),
        _ if dialect.is_300() && is_future_opaque_type(text) => Word::Reserved,
        _ => Word::Identifier,
    }
}

/// Splits a name such as `usampler2D` around its stem.
fn kind_and_suffix<'a>(text: &'a str, stem: &str) -> Option<(ScalarKind, &'a str)> {
    let prefixes = [("", ScalarKind::Float), ("i", ScalarKind::Int), ("u", ScalarKind::Uint)];
    prefixes.into_iter().find_map(|(prefix, kind)| Some((kind, text.strip_prefix(prefix)?.strip_prefix(stem)?)))
}

fn is_future_opaque_type(text: &str) -> bool {
    let suffix = |stem| kind_and_suffix(text, stem).map(|(_, suffix)| suffix);
    matches!(suffix("image"), Some("1D" | "2D" | "3D" | "Cube" | "1DArray" | "2DArray" | "Buffer"))
        || matches!(suffix("sampler"), Some("1D" | "1DArray" | "2DRect" | "Buffer" | "2DMS" | "2DMSArray"))
}

fn numeric_type(text: &str, dialect: Dialect) -> Option<Type> {
    let (kind, size) = match *text.as_bytes() {
        [b'm', b'a', b't', size @ b'2'..=b'4'] => {
            return Some(Type::Matrix { columns: size - b'0', rows: size - b'0' });
        }
        [b'm', b'a', b't', columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4'] if dialect.is_300() => {
            return Some(Type::Matrix { columns: columns - b'0', rows: rows - b'0' });
        }
        [ref prefix @ .., b'v', b'e', b'c', size @ b'2'..=b'4'] => (prefix, size - b'0'),
        _ => (text.as_bytes(), 1),
    };
    let kind = match (kind, size) {
        (b"float", 1) | (b"", 2..) => ScalarKind::Float,
        (b"int", 1) | (b"i", 2..) => ScalarKind::Int,
        (b"bool", 1) | (b"b", 2..) => ScalarKind::Bool,
        (b"uint", 1) | (b"u", 2..) if dialect.is_300() => ScalarKind::Uint,
        _ => return None,
    };
    Some(Type::Vector(kind, size))
}

fn sampler_type(text: &str, dialect: Dialect) -> Option<Type> {
    let (kind, suffix) = kind_and_suffix(text, "sampler")?;
    let (suffix, shadow) = suffix.strip_suffix("Shadow").map_or((suffix, false), |suffix| (suffix, true));
    let is_float = kind == ScalarKind::Float;
    let (dimension, in_100) = match (suffix, shadow) {
        ("2D", _) => (Dimension::D2, !shadow || dialect.has(Extensions::EXT_SHADOW_SAMPLERS)),
        ("3D", false) => (Dimension::D3, dialect.has(Extensions::OES_TEXTURE_3D)),
        ("Cube", _) => (Dimension::Cube, !shadow),
        ("2DArray", _) => (Dimension::D2Array, false),
        ("ExternalOES", false) if is_float && dialect.has(EXTERNAL_SAMPLERS) => (Dimension::External, true),
        _ => return None,
    };
    let exists = if dialect.is_300() { is_float || !shadow } else { is_float && in_100 };
    exists.then_some(Type::Sampler(SamplerType { dimension, shadow, kind }))
}
