//! The default block, samplers and named blocks.

use essl::{DefaultBlock, Dimension, Layout, Stages, Storage};

use crate::*;

#[track_caller]
fn storage(program: &Program, name: &str) -> Storage {
    program.uniforms.iter().find(|uniform| uniform.name == name).unwrap().storage
}

fn layout(offset: u32, array_stride: u32, matrix_stride: u32, row_major: bool) -> Layout {
    Layout { offset, array_stride, matrix_stride, row_major }
}

#[test]
fn the_default_block_holds_only_active_uniforms() {
    let program = build([
        v100("uniform mat4 unused; uniform vec3 a; uniform float b; void f() { unused; } void main() { a; b; }"),
        v100("uniform bool c; uniform float b; void main() { gl_FragColor = vec4(b, c, 0, 0); }"),
    ]);
    let expected = DefaultBlock { size: 20, stages: Stages::all(), push_constants: true, depth_range: None };
    assert_eq!(program.default_block, expected);
    let offsets = [0, 12, 16].map(|offset| Storage::Default(layout(offset, 0, 0, false)));
    assert_eq!(program.uniforms.iter().map(|uniform| uniform.storage).collect::<Vec<_>>(), offsets);
}

#[test]
fn push_constants_need_a_small_block_and_constant_subscripts() {
    let pushes = |declaration, value| {
        let vertex = format!("uniform int i; uniform {declaration}; void main() {{ gl_PointSize = {value}; }}");
        build([&vertex, EMPTY]).default_block.push_constants
    };
    assert!(pushes("vec4 u[7]", "u[6][i]"));
    assert!(!pushes("vec4 u[8]", "u[6][i]"));
    assert!(!pushes("mat2 u", "u[i].x"));
}

#[test]
fn structures_are_flattened_and_samplers_take_slots() {
    let program = build(LEGACY);
    assert_eq!(storage(&program, "lights[1].spin"), Storage::Default(layout(96, 0, 16, false)));
    assert_eq!(storage(&program, "lights[1].weights[0]"), Storage::Default(layout(128, 16, 0, false)));
    assert_eq!(storage(&program, "gl_DepthRange.far"), Storage::BuiltIn);
    assert_eq!(program.default_block.depth_range, Some(416));
    assert_eq!(storage(&program, "layers[1].shift"), Storage::Default(layout(448, 0, 0, false)));
    assert_eq!(storage(&program, "layers[1].maps[0]"), Storage::Sampler { slot: 6 });
    assert_eq!(storage(&program, "bare.only"), Storage::Sampler { slot: 9 });
    assert_eq!(
        program.samplers.iter().map(|binding| binding.count).collect::<Vec<_>>(),
        [1, 1, 1, 2, 1, 2, 1, 1, 1, 1]
    );
    assert_eq!((program.samplers[1].dimension, program.samplers[1].stages), (Dimension::D3, Stages::VERTEX));
    assert_eq!((program.samplers[9].dimension, program.samplers[9].stages), (Dimension::External, Stages::FRAGMENT));
}

#[test]
fn named_blocks_are_std140() {
    let program = build(MODERN);
    let blocks: Vec<_> =
        program.uniform_blocks.iter().map(|it| (&*it.name, it.size, it.members.len(), it.stages)).collect();
    let expected = [
        ("Skeleton", 208, 6, Stages::VERTEX),
        ("Camera[0]", 96, 2, Stages::FRAGMENT),
        ("Camera[1]", 96, 2, Stages::VERTEX),
    ];
    assert_eq!(blocks, expected);
    assert_eq!(storage(&program, "bones[1].pose"), Storage::Block { index: 0, layout: layout(80, 0, 16, true) });
    assert_eq!(storage(&program, "bend"), Storage::Block { index: 0, layout: layout(160, 0, 16, false) });
    assert_eq!(storage(&program, "Camera.planes[0]"), Storage::Block { index: 1, layout: layout(64, 16, 0, false) });
    assert_eq!(program.default_block, DefaultBlock::default());
}

#[test]
fn an_unused_block_is_active_unless_packed() {
    let program =
        build([v300("uniform A { int a; }; layout(packed) uniform B { int b; }; void main() {}"), v300(EMPTY)]);
    let blocks: Vec<_> = program.uniform_blocks.iter().map(|block| (&*block.name, block.stages)).collect();
    assert_eq!(blocks, [("A", Stages::empty())]);
}

#[test]
fn limits_are_enforced() {
    for (declaration, cause) in [
        ("vec4 u[257]", "257 uniform vectors"),
        ("sampler2D u[17]", "17 samplers"),
        ("B { vec4 u[1025]; }", "16400 bytes"),
        ("B { int m; } u[13]", "more than 12 uniform blocks"),
    ] {
        assert_link_fails([v300(&format!("uniform {declaration}; void main() {{ u.length(); }}")), v300(EMPTY)], cause);
    }
}

#[test]
fn only_a_flippable_program_that_can_tell_has_the_orientation_after_its_uniforms() {
    let cases = [("gl_FragCoord.y", 24), ("gl_PointCoord.y", 24), ("dFdy(u.x)", 24), ("dFdx(u.x)", 16)];
    for (value, size) in cases {
        let fragment = v300(&format!("uniform vec4 u; out vec4 color; void main() {{ color = u * {value}; }}"));
        let [vertex, fragment] = [(Stage::Vertex, v300(EMPTY)), (Stage::Fragment, fragment)]
            .map(|(stage, source)| essl::compile(stage, source.as_bytes(), &options()).unwrap());
        let [plain, flippable] = [essl::link, essl::link_flippable]
            .map(|link| link(&vertex, &fragment, &options(), &LinkOptions::default()).unwrap());
        validate::validate(&flippable);
        assert_eq!([plain.default_block.size, flippable.default_block.size], [16, size], "{value}");
        assert_eq!(flippable.orientation(), (size > 16).then_some(16), "{value}");
        assert_eq!(flippable.uniforms, plain.uniforms);
    }
}
