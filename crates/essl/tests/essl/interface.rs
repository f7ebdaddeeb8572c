//! Attributes, varyings, fragment outputs and transform feedback.

use essl::{CaptureMode, Location, ScalarKind};
use spirv::Decoration;

use crate::*;

fn binding(pairs: &[(&str, u32)]) -> LinkOptions {
    let attribute_bindings = pairs.iter().map(|&(name, location)| (name.to_owned(), location)).collect();
    LinkOptions { attribute_bindings, ..LinkOptions::default() }
}

fn locations(list: &[Location]) -> Vec<u32> {
    list.iter().map(|entry| entry.location).collect()
}

#[test]
fn a_layout_beats_a_binding_and_the_rest_fill_gaps() {
    let program = build_with(MODERN, &binding(&[("position", 0), ("joints", 9), ("joints", 1)])).unwrap();
    let attributes: Vec<_> = program.attributes.iter().map(|it| (&*it.name, it.location)).collect();
    let expected =
        [("position", Some(3)), ("joints", Some(1)), ("warp", Some(4)), ("gl_VertexID", None), ("gl_InstanceID", None)];
    assert_eq!(attributes, expected);
    assert_eq!(locations(&program.inputs), [1, 3, 4, 5, 6, 7]);
    assert_eq!(program.inputs[0].kind, ScalarKind::Uint);
    assert_fails(build_with(MODERN, &binding(&[("warp", 13)])), "does not fit in 16 locations");
}

#[test]
fn attributes_alias_only_in_100() {
    let program = build_with(LEGACY, &binding(&[("position", 1), ("frame", 0), ("size", 1)])).unwrap();
    assert_eq!(locations(&program.inputs), [0, 1, 2]);
    assert_fails(build_with(MODERN, &binding(&[("joints", 3)])), "shares a location");
}

/// A pair of 3.00 shaders in which the fragment shader reads varyings with these qualifiers and types.
fn passing(varyings: &[(&str, &str)]) -> [String; 2] {
    ["out", "in"].map(|direction| {
        let declare = |(index, (qualifier, ty))| format!("{qualifier} {direction} {ty} v{index};");
        let declarations: String = varyings.iter().copied().enumerate().map(declare).collect();
        let uses: String = (0..varyings.len()).map(|index| format!("v{index};")).collect();
        v300(&format!("{declarations} void main() {{ {uses} }}"))
    })
}

#[test]
fn varyings_fill_every_component() {
    let full = [("", "float[6]"), ("", "mat3[2]"), ("", "vec2[16]"), ("flat", "ivec3"), ("flat", "float")];
    let program = build(passing(&full));
    assert!(program.has_flat_varyings);
    assert_eq!(decorations(&program.fragment, Decoration::Location).into_iter().max(), Some(14));
    assert_link_fails(passing(&[&full[..], &[("", "float")]].concat()), "do not fit in 15 vectors");
    assert!(!build(passing(&[("centroid", "vec3[15]"), ("", "float[15]")])).has_flat_varyings);
}

#[test]
fn an_unread_varying_is_in_neither_module() {
    let program = build(["varying lowp vec4 v; void main() { v = vec4(1); }", "varying lowp vec4 v; void main() {}"]);
    assert_eq!(decorations(&[program.vertex, program.fragment[5..].to_vec()].concat(), Decoration::Location), []);
}

#[test]
fn only_written_colors_are_listed() {
    let colors = |source| locations(&build([EMPTY, source]).colors);
    assert_eq!(colors(EMPTY), []);
    assert_eq!(colors("void main() { gl_FragColor = vec4(1); }"), [0]);
    assert_eq!(
        colors("#extension GL_EXT_draw_buffers : enable\nvoid main() { gl_FragColor = vec4(1); }"),
        [0, 1, 2, 3]
    );
    assert_eq!(colors("uniform int i; void main() { gl_FragData[i] = vec4(1); }"), [0, 1, 2, 3]);
    assert_eq!(locations(&build(LEGACY).colors), [0, 2]);
    let program = build(MODERN);
    assert_eq!(locations(&program.colors), [0, 2, 3]);
    assert_eq!(program.colors[1].kind, ScalarKind::Int);
    assert_eq!((&*program.outputs[1].name, program.outputs[1].location), ("ids", 2));
}

#[test]
fn capture_has_its_own_module_and_parameters() {
    let names = ["gl_Position", "colors[1]", "bits", "extra.id"];
    let program = build_with(MODERN, &capturing(&names, CaptureMode::Separate)).unwrap();
    let capture = program.capture.unwrap();
    assert_eq!(capture.strides, [16, 16, 12, 4]);
    assert_eq!((capture.parameters, program.default_block.size), (0, 24));
    let buffers = |module| decorations(module, Decoration::DescriptorSet).iter().filter(|&&set| set == 3).count();
    assert_eq!((buffers(&capture.vertex), buffers(&program.vertex)), (4, 0));

    let names = ["fog", "unread", "basis", "gl_PointSize"];
    let capture = build_with(LEGACY, &capturing(&names, CaptureMode::Interleaved)).unwrap().capture.unwrap();
    assert_eq!(capture.strides, [4 * (3 + 4 + 9 + 1)]);
    assert_eq!(capture.varyings.iter().map(|varying| varying.size).collect::<Vec<_>>(), [3, 1, 1, 1]);
}

#[test]
fn bad_captures_fail() {
    for (names, cause) in [
        (&["position"][..], "not an output"),
        (&["colors[2]"], "not an output"),
        (&["colors[1]", "colors"], "captured twice"),
        (&["colors"], "more than 4 components"),
        (&["uv"; 5], "more than 4 varyings"),
    ] {
        assert_fails(build_with(MODERN, &capturing(names, CaptureMode::Separate)), cause);
    }
}
