//! The shape of the generated code.

use spirv::{Capability, Decoration, GlslStd450Op, Op};

use crate::*;

fn fragment(source: &str) -> Vec<u32> {
    build([v300(EMPTY), v300(&format!("uniform int n; uniform vec4 u; out vec4 color; {source}"))]).fragment
}

#[test]
fn only_baseline_capabilities_are_needed() {
    let capabilities = |module: &[u32]| instructions(module, Op::Capability).concat();
    assert_eq!(capabilities(&build(LEGACY).fragment), [Capability::Shader as u32]);
    assert_eq!(capabilities(&build(MODERN).fragment), [Capability::Shader as u32, Capability::ImageQuery as u32]);
}

#[test]
fn plain_varyings_and_unchanged_locals_need_no_variable() {
    let module = build([include_str!("../shaders/typical.vert"), include_str!("../shaders/typical.frag")]).fragment;
    // The block, the sampler, three inputs, and the output with its private copy.
    assert_eq!(instructions(&module, Op::Variable).len(), 7);
}

#[test]
fn unused_functions_and_unreachable_code_are_left_out() {
    let module = fragment("float unused() { return u.x; } void main() { color = u; discard; color += u * u; }");
    assert_eq!(instructions(&module, Op::Function).len(), 1);
    assert_eq!(instructions(&module, Op::FMul).len(), 0);
    assert_eq!(instructions(&module, Op::Kill).len(), 1);
}

#[test]
fn a_function_is_specialized_for_each_sampler() {
    let module = fragment(
        "uniform sampler2D a, b; vec4 get(sampler2D s) { return texture(s, u.xy); }
         void main() { color = get(a) + get(b) + get(a); }",
    );
    assert_eq!(instructions(&module, Op::Function).len(), 3);
    assert_eq!(instructions(&module, Op::Switch).len(), 0);
}

#[test]
fn computed_subscripts_are_clamped() {
    let module = fragment("void main() { vec4 a[3]; a[n][n] = u[n]; color = a[uint(n)]; }");
    let count = |op: GlslStd450Op| instructions(&module, Op::ExtInst).iter().filter(|it| it[3] == op as u32).count();
    assert_eq!((count(GlslStd450Op::SClamp), count(GlslStd450Op::UMin)), (3, 1));
}

#[test]
fn a_small_whole_power_is_a_product() {
    let cost = |exponent: &str| {
        let module = fragment(&format!("void main() {{ color.xy = pow(u.xy, vec2({exponent})); }}"));
        let is_pow = |operands: &&&[u32]| operands[3] == GlslStd450Op::Pow as u32;
        (instructions(&module, Op::FMul).len(), instructions(&module, Op::ExtInst).iter().filter(is_pow).count())
    };
    for (exponent, products) in [("1", 0), ("2", 1), ("5", 3), ("30", 7), ("128", 7)] {
        assert_eq!(cost(exponent), (products, 0), "{exponent}");
    }
    for exponent in ["0", "-2", "2.2", "2, 3", "31", "256", "1e30", "u.z"] {
        assert_eq!(cost(exponent), (0, 1), "{exponent}");
    }
}

#[test]
fn only_an_operand_with_effects_is_branched_around() {
    let branches = |body| instructions(&fragment(&format!("void main() {{ int i; {body} }}")), Op::Phi).len();
    assert_eq!(branches("color = n > 0 && u.x > 0.0 ? u : -u;"), 0);
    assert_eq!(branches("color.x = float(n > 0 && i++ > 0);"), 1);
    assert_eq!(branches("color.x = float(n != 0 ? 7 / n : 0);"), 1);
}

#[test]
fn invariance_is_passed_on() {
    assert_eq!(decorations(&build(LEGACY).vertex, Decoration::Invariant).len(), 2);
}

#[test]
fn awkward_control_flow_is_valid() {
    for body in [
        "for (;;) {}",
        "do { return; } while (n > 0);",
        "do { continue; } while (color.x++ < 3.0 && color.y++ < 2.0);",
        "for (int i = 0; i < n; i++) { if (i == 1) break; else return; }",
        "for (int i = 0; i < n; i++) switch (i) { case 0: continue; default: discard; }",
        "switch (n) {}",
        "switch (n) { case 1: return; float late; case 2: color.x = late; }",
        "if (n == 0) return; else if (n == 1) discard; else return;",
        "while (n > 0) { for (;;) break; }",
        "n > 0 ? nothing() : nothing();",
    ] {
        fragment(&format!("void nothing() {{}} void main() {{ {body} color += u; }}"));
    }
}

#[test]
fn every_constructor_shape_is_valid() {
    let types = ["bool", "uint", "float", "ivec2", "bvec3", "vec4", "mat2", "mat3x2", "mat4"];
    let mut body = String::new();
    for (from, to) in types.iter().flat_map(|from| types.map(|to| (from, to))) {
        let statement = format!("{to}({from}(n));");
        if essl::compile(Stage::Vertex, v300(&format!("void f(int n) {{ {statement} }}")).as_bytes(), &options())
            .is_ok()
        {
            body += &statement;
        }
    }
    assert_eq!(body.matches(';').count(), 70);
    fragment(&format!("void main() {{ {body} mat2(u.xyz, n); mat2(u.xy, u.zw); ivec3(u.x > 0.0, mat2(u)); }}"));
}
