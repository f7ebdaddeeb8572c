//! What the language forbids, and what the message says.

use essl::Stage::{Fragment, Vertex};

use crate::*;

#[test]
fn an_error_gives_the_line_and_the_cause() {
    let source = b"/* one\ntwo */ void main() {\r\n  gl_Position = missing;\n}";
    let log = essl::compile(Vertex, source, &options()).unwrap_err();
    assert_eq!(log.as_str(), "0:3: error: 'missing' is not declared\n");
}

#[test]
fn statements() {
    for (body, cause) in [
        ("float f = 1;", "the initializer has type int, but must be float"),
        ("v + ivec4(1);", "'+' cannot be applied to vec4 and ivec4"),
        ("mat3(1) * v;", "'*' cannot be applied to mat3 and vec4"),
        ("u = 1;", "'u' is read-only"),
        ("v.xx.x = 1.0;", "repeats a component"),
        ("v.xg;", "vec4 has no field 'xg'"),
        ("v[4];", "out of range"),
        ("v[-1];", "cannot be negative"),
        ("vec3(1, 2);", "too few components"),
        ("vec2(v, 1);", "too many arguments"),
        ("const int c = (1, 2);", "not a constant expression"),
        ("const int c = true ? 1 : u;", "not a constant expression"),
        ("float a[u];", "must be a constant integer"),
        ("float[2] a[2];", "arrays of arrays"),
        ("int v;", "'v' is already declared"),
        ("for (int i; ; ) { int i; }", "'i' is already declared"),
        ("if (u) {}", "the condition has type int"),
        ("break;", "'break' cannot be used here"),
        ("discard;", "'discard' cannot be used here"),
        ("switch (u) { case 1: case 1: break; }", "this label already"),
        ("switch (u) { case 1u: break; }", "the label has type uint"),
        ("switch (u) { default: }", "needs a statement"),
        ("4294967296;", "not a valid number"),
        ("int half;", "'half' is a reserved word"),
        ("int gl_x;", "reserved"),
        ("sin(1);", "no overload of 'sin' takes (int)"),
        ("dFdx(v);", "'dFdx' is not declared"),
        ("texture(s[0], v.xy, 1.0);", "no overload"),
        ("texture(s[u], v.xy);", "constant subscript"),
        ("textureOffset(s[0], v.xy, ivec2(8));", "between -8 and 7"),
        ("s[0] == s[1];", "cannot be compared"),
        ("b;", "only be used to select a member"),
    ] {
        let globals = "uniform int u; uniform sampler2D s[2]; uniform B { int m; } b;";
        assert_rejects(Vertex, &v300(&format!("{globals} void main() {{ vec4 v; {body} }}")), cause);
    }
}

#[test]
fn declarations() {
    for (stage, source, cause) in [
        (Vertex, "void f(); void g() { f(); } void f() { g(); }", "calls itself"),
        (Vertex, "int f(int a) { int a; return a; }", "already declared"),
        (Vertex, "int sin(int a);", "cannot be declared again"),
        (Vertex, "void f(in int a); void f(out int a) {}", "other qualifiers"),
        (Vertex, "int f() {}", "does not return a value"),
        (Vertex, "int main();", "void main()"),
        (Vertex, "uniform int u; int g = u;", "not a constant expression"),
        (Vertex, "uniform int u = 1;", "cannot have an initializer"),
        (Vertex, "out int i;", "must be flat"),
        (Vertex, "in vec2 a[2];", "an attribute cannot have the type vec2[2]"),
        (Vertex, "layout(location = 0) out vec2 v;", "takes a location"),
        (Vertex, "sampler2D s;", "not a uniform"),
        (Vertex, "uniform sampler3D s;", "no precision is specified for sampler3D"),
        (Vertex, "uniform B { sampler2D s; };", "cannot hold samplers"),
        (Fragment, "invariant in vec2 v;", "only an output"),
        (Fragment, "out vec4 a; out vec4 b;", "needs a location"),
        (Fragment, "layout(location = 3) out vec4 a[2];", "does not fit in 4 draw buffers"),
        (Fragment, "layout(location = 0) out vec4 a[2]; layout(location = 1) out vec4 b;", "overlaps"),
    ] {
        assert_rejects(stage, &v300(source), cause);
    }
}

#[test]
fn version_100_has_its_own_rules() {
    for (source, cause) in [
        ("float f;", "no precision is specified for float"),
        ("int i = 1 % 2;", "reserved in GLSL ES 1.00"),
        ("int i = int(1.0f);", "not a valid number"),
        ("void main() { int a[2], b[2]; a = b; }", "cannot be assigned"),
        ("void f(); void f();", "already declared"),
        ("varying int i;", "a varying cannot have the type int"),
        ("void main() { dFdx(1.0); }", "not declared"),
        ("uniform samplerExternalOES s;", "syntax error"),
        ("void main() { gl_FragData[0] = gl_FragColor = vec4(1); }", "both gl_FragColor and gl_FragData"),
    ] {
        assert_rejects(Fragment, source, cause);
    }
    assert_compiles(Fragment, "int uint, layout; int sin(int a) { int a = 1; return a; } const int c = (1, 2);");
}

#[test]
fn stages_must_agree() {
    for (vertex, fragment, cause) in [
        ("out vec2 v;", "in vec3 v;", "'v' has different types"),
        ("", "in vec3 v; void f() { v; }", "does not declare"),
        ("flat out float v;", "in float v;", "flat in only one"),
        ("uniform lowp int u;", "uniform int u;", "different precisions"),
        ("uniform struct S { int a; } u;", "uniform struct S { int b; } u;", "different types"),
        ("uniform B { mat2 m; };", "layout(row_major) uniform B { mat2 m; };", "declared differently"),
        ("uniform A { int m; };", "uniform B { int m; };", "different blocks"),
    ] {
        assert_link_fails([vertex, fragment].map(|globals| v300(&format!("{globals} {EMPTY}"))), cause);
    }
    assert_link_fails([v100(EMPTY), v300(EMPTY)], "different versions");
    assert_link_fails([v100(EMPTY), v100("")], "the fragment shader has no main function");
    assert_link_fails([v100("void f(); void main() { f(); }"), v100(EMPTY)], "'f', which has no body");
    assert_link_fails(
        [v100(EMPTY), v100("invariant gl_FragCoord; void main() {}")],
        "only be invariant if gl_Position",
    );
}
