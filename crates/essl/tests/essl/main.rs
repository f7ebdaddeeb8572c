//! The compiler through its public interface. Every program that a test links also goes through `spirv-val`.

mod binary;
mod code;
mod constants;
mod errors;
mod hostile;
mod interface;
mod preprocessor;
mod seal;
mod uniforms;
mod validate;

use essl::{Extensions, LinkOptions, Log, Options, Program, Stage};

const LEGACY: [&str; 2] = [include_str!("../shaders/legacy.vert"), include_str!("../shaders/legacy.frag")];
const MODERN: [&str; 2] = [include_str!("../shaders/modern.vert"), include_str!("../shaders/modern.frag")];
const EMPTY: &str = "void main() {}";

fn options() -> Options {
    Options { extensions: Extensions::all(), push_constant_bytes: 128, ..Options::default() }
}

/// A 3.00 shader whose own text starts on line 2.
fn v300(source: &str) -> String {
    format!("#version 300 es\nprecision highp float; precision highp int; {source}")
}

fn v100(source: &str) -> String {
    format!("precision highp float; {source}")
}

fn build_unvalidated(sources: [impl AsRef<[u8]>; 2], link: &LinkOptions) -> Result<Program, Log> {
    let vertex = essl::compile(Stage::Vertex, sources[0].as_ref(), &options())?;
    let fragment = essl::compile(Stage::Fragment, sources[1].as_ref(), &options())?;
    essl::link(&vertex, &fragment, &options(), link)
}

fn build_with(sources: [impl AsRef<[u8]>; 2], link: &LinkOptions) -> Result<Program, Log> {
    build_unvalidated(sources, link).inspect(validate::validate)
}

#[track_caller]
fn build(sources: [impl AsRef<[u8]>; 2]) -> Program {
    build_with(sources, &LinkOptions::default()).unwrap()
}

#[track_caller]
fn assert_fails<T>(result: Result<T, Log>, cause: &str) {
    let Err(log) = result else { panic!("expected an error about {cause:?}") };
    assert!(log.as_str().contains(cause), "expected {cause:?} in {log:?}");
}

#[track_caller]
fn assert_compiles(stage: Stage, source: &str) {
    if let Err(log) = essl::compile(stage, source.as_bytes(), &options()) {
        panic!("{source}\n{log}");
    }
}

#[track_caller]
fn assert_rejects(stage: Stage, source: &str, cause: &str) {
    assert_fails(essl::compile(stage, source.as_bytes(), &options()), cause);
}

#[track_caller]
fn assert_link_fails(sources: [String; 2], cause: &str) {
    assert_fails(build_with(sources, &LinkOptions::default()), cause);
}

fn capturing(names: &[&str], capture_mode: essl::CaptureMode) -> LinkOptions {
    let capture_varyings = names.iter().map(|&name| name.to_owned()).collect();
    LinkOptions { capture_varyings, capture_mode, ..LinkOptions::default() }
}

/// The operands of each instruction of one kind.
fn instructions(module: &[u32], op: spirv::Op) -> Vec<&[u32]> {
    let mut rest = &module[5..];
    let all = std::iter::from_fn(|| rest.split_off(..(*rest.first()? >> 16) as usize));
    all.filter(|words| words[0] & 0xffff == op as u32).map(|words| &words[1..]).collect()
}

/// The first operand of each decoration of one kind, or 0 if it has none.
fn decorations(module: &[u32], decoration: spirv::Decoration) -> Vec<u32> {
    let all = instructions(module, spirv::Op::Decorate).into_iter();
    all.filter(|operands| operands[1] == decoration as u32).map(|operands| *operands.get(2).unwrap_or(&0)).collect()
}
