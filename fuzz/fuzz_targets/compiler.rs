//! Compiles the input as each stage and links it. Nothing may panic, and whatever links must pass `spirv-val`.
#![no_main]

#[path = "../../crates/essl/tests/essl/validate.rs"]
mod validate;

use essl::{Extensions, LinkOptions, Options, Shader, Stage};

/// The shaders that an input is linked with. They are also the seeds, so most mutations still match one of them.
const PARTNERS: [[&str; 2]; 4] = [
    [
        include_str!("../../crates/essl/tests/shaders/legacy.vert"),
        include_str!("../../crates/essl/tests/shaders/legacy.frag"),
    ],
    [
        include_str!("../../crates/essl/tests/shaders/modern.vert"),
        include_str!("../../crates/essl/tests/shaders/modern.frag"),
    ],
    ["void main() {}"; 2],
    ["#version 300 es\nvoid main() {}"; 2],
];

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    let options = Options { extensions: Extensions::all(), push_constant_bytes: 128, ..Options::default() };
    let compile = |stage, source: &[u8]| essl::compile(stage, source, &options).ok();
    let capture_varyings = source.len().is_multiple_of(2).then(|| "gl_Position".to_owned()).into_iter().collect();
    let link_options = LinkOptions { capture_varyings, ..LinkOptions::default() };
    let link = if source.len().is_multiple_of(3) { essl::link } else { essl::link_flippable };
    let link = |vertex: &Shader, fragment: &Shader| link(vertex, fragment, &options, &link_options).ok();

    let as_vertex = compile(Stage::Vertex, source).and_then(|vertex| {
        PARTNERS.iter().find_map(|[_, fragment]| link(&vertex, &compile(Stage::Fragment, fragment.as_bytes())?))
    });
    let as_fragment = compile(Stage::Fragment, source).and_then(|fragment| {
        PARTNERS.iter().find_map(|[vertex, _]| link(&compile(Stage::Vertex, vertex.as_bytes())?, &fragment))
    });
    as_vertex.iter().chain(&as_fragment).for_each(validate::validate);
});
