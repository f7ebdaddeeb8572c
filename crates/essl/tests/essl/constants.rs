//! Constant folding. An array size must be a positive constant, so it can assert a condition.

use crate::*;

#[track_caller]
fn assert_holds(condition: &str) {
    let declarations = "struct S { int i; vec2 v[2]; }; const S s = S(3, vec2[](vec2(1, 2), vec2(3, 4)));";
    let source = |test| v300(&format!("{declarations} float a[({condition}) == {test} ? 1 : 0];"));
    assert_compiles(Stage::Fragment, &source(true));
    assert_rejects(Stage::Fragment, &source(false), "greater than zero");
}

#[test]
fn operators() {
    for condition in [
        "1 + 2 * 3 - 7 / 2 == 4 && 7 % 4 == 3",
        "-8 >> 1 == -4 && 0x80000000u >> 31 == 1u && (~5 & 0xf ^ 3 | 16) == 25",
        "2147483647 + 1 == -2147483648 && 010 == 8 && 0xffffffff == -1",
        "1.5e1f == 15. && .5 < 1.0 && -0.0 == 0.0 && 1u < 0xffffffffu",
        "(true ^^ false) && !(true && false)",
        "2.0 / vec2(1, 4) == vec2(2, 0.5)",
        "mat2x3(1, 2, 3, 4, 5, 6) * vec2(1, 10) == vec3(41, 52, 63)",
        "vec3(1, 10, 100) * mat2x3(1, 2, 3, 4, 5, 6) == vec2(321, 654)",
        "mat3x2(1, 2, 3, 4, 5, 6) * mat2x3(1, 0, 0, 0, 1, 1) == mat2(1, 2, 8, 10)",
        "s.v[1].yx == vec2(4, 3) && s.v.length() == 2 && s != S(3, vec2[2](vec2(1, 2), vec2(3, 5)))",
    ] {
        assert_holds(condition);
    }
}

#[test]
fn constructors() {
    for condition in [
        "ivec3(-1.9, true, 7u) == ivec3(-1, 1, 7) && bvec2(0.0, -3) == bvec2(false, true)",
        "mat2x3(2.0) == mat2x3(2, 0, 0, 0, 2, 0)",
        "mat3(mat2(1, 2, 3, 4)) == mat3(1, 2, 0, 3, 4, 0, 0, 0, 1)",
        "vec3(mat2(1, 2, 3, 4)) == vec3(1, 2, 3) && float(0xffffffffu) > 0.0",
    ] {
        assert_holds(condition);
    }
}

#[test]
fn built_in_functions() {
    for condition in [
        "abs(sin(radians(30.0)) - 0.5) < 1e-6 && abs(atan(1.0, -1.0) - 3.0 * atan(1.0)) < 1e-6",
        "mod(vec2(-1, 5), 3.0) == vec2(2) && roundEven(2.5) == 2.0 && fract(-0.25) == 0.75",
        "clamp(ivec2(-5, 5), -1, 2) == ivec2(-1, 2) && max(1u, 0xffffffffu) == 0xffffffffu && sign(-3) == -1",
        "mix(vec2(0), vec2(4), 0.25) == vec2(1) && mix(vec2(0), vec2(4), bvec2(true, false)) == vec2(4, 0)",
        "step(1.0, vec2(0, 1)) == vec2(0, 1) && smoothstep(0.0, 2.0, 1.0) == 0.5",
        "distance(vec2(1), vec2(4, 5)) == 5.0 && cross(vec3(1, 0, 0), vec3(0, 1, 0)) == vec3(0, 0, 1)",
        "reflect(vec2(1, -1), vec2(0, 1)) == vec2(1) && refract(vec2(1, 0), vec2(0, 1), 2.0) == vec2(0)",
        "inverse(mat2(1, 2, 3, 4)) == mat2(-2, 1, 1.5, -0.5) && determinant(mat4(2.0)) == 16.0",
        "transpose(outerProduct(vec2(1, 2), vec3(1, 10, 100))) == mat2x3(1, 10, 100, 2, 20, 200)",
        "packHalf2x16(vec2(1, -65504)) == 0xfbff3c00u && unpackHalf2x16(0x0001c000u) == vec2(-2, exp2(-24.0))",
        "packSnorm2x16(vec2(-1, 2)) == 0x7fff8001u && unpackUnorm2x16(0xffff0000u) == vec2(0, 1)",
        "floatBitsToUint(1.0) == 0x3f800000u && isinf(1e40) && dFdx(3.0) == 0.0",
        "any(lessThan(ivec2(1, 2), ivec2(2))) && !all(not(bvec2(true, false)))",
        "gl_MaxDrawBuffers == 4 && gl_MinProgramTexelOffset == -8",
    ] {
        assert_holds(condition);
    }
}
