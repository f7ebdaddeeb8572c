//! The preprocessor, and the forms that source text comes in.

use essl::Stage::Vertex;

use crate::*;

#[test]
fn macros_and_conditions() {
    for (definitions, condition) in [
        ("#define TWICE(x) (x) + (x)", "TWICE(TWICE(1)) == 4"),
        ("#define F(x) x\n#define G F", "G(3) == 3"),
        ("#define NONE() 1\n#define FIRST(a, b) a", "FIRST(NONE(), (2, 3))"),
        ("#define HAS defined(A)\n#define A", "HAS && !defined B"),
        ("#define A 1\n#undef A", "!defined A && (1 || A / 0)"),
        ("#define LONG 1 + \\\n 2", "LONG == 3 && __LINE__ == 3"),
        ("#line 40 7", "__LINE__ == 40 && __FILE__ == 7"),
        ("#if 0\n#nonsense $\n#if ?\n#endif\n#elif 1\n#define A 2\n#else\n#define A 3\n#endif", "A == 2"),
        ("", "GL_ES && __VERSION__ == 100 && GL_FRAGMENT_PRECISION_HIGH && GL_EXT_frag_depth"),
        ("#version 300 es", "__VERSION__ == 300 && !defined GL_EXT_frag_depth"),
    ] {
        assert_rejects(Vertex, &format!("{definitions}\n#if {condition}\n#error it holds\n#endif"), "#error it holds");
    }
    assert_compiles(Vertex, "int a, f;\n#define a a\n#define f(x) f + x\nvoid main() { a = f(f(a)); }");
}

#[test]
fn errors() {
    for (source, cause) in [
        ("#version 310 es", "version '310 es' is not supported"),
        ("int i;\n#version 100", "0:2: error: #version must come before"),
        ("#if UNKNOWN\n#endif", "'UNKNOWN' is not defined"),
        ("#if 1", "missing #endif"),
        ("#define A 1\n#define A 2", "redefined"),
        ("#define GL_A", "reserved"),
        ("#define F(a) a\nF(1, 2)", "got 2 arguments"),
        ("#extension GL_unknown : require", "not supported"),
        ("int i;\n#extension all : warn", "before any code"),
        ("\n\n/* open", "0:3: error: unterminated comment"),
        ("int \u{e9};", "outside the source character set"),
    ] {
        assert_rejects(Vertex, source, cause);
    }
}

#[test]
fn an_extension_must_be_supported_to_be_enabled() {
    let source = b"#extension GL_EXT_frag_depth : enable\n#ifdef GL_EXT_frag_depth\n#error\n#endif";
    let shader = essl::compile(Vertex, source, &Options::default()).unwrap();
    assert_eq!(shader.log().as_str(), "0:1: warning: the extension GL_EXT_frag_depth is not supported\n");
}

#[test]
fn a_backslash_continues_a_comment_only_in_300() {
    assert_compiles(Vertex, &v300("// comment \\\n still a comment"));
    assert_rejects(Vertex, "// comment \\\n#error not a comment", "not a comment");
}

#[test]
fn line_ends_marks_and_comments_change_nothing() {
    let clean = build(MODERN);
    let bytes: Vec<_> = (0..=255).filter(|byte| !b"\r\n".contains(byte)).collect();
    for variant in [
        MODERN.map(|source| source.replace('\n', "\r\n").into_bytes()),
        MODERN.map(|source| source.replace('\n', "\r").into_bytes()),
        MODERN.map(|source| format!("\u{feff}{source}\0").into_bytes()),
        MODERN.map(|source| [source.as_bytes(), b"/*", &bytes, b"*/ //", &bytes].concat()),
    ] {
        assert_eq!(build_unvalidated(variant, &LinkOptions::default()).unwrap(), clean);
    }
}
