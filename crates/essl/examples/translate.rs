//! Translates a pair of shaders: `translate VERTEX FRAGMENT` writes `VERTEX.spv` and `FRAGMENT.spv`, and prints the
//! reflection and the time that a compile and link takes.

use std::error::Error;
use std::time::Instant;

use essl::{Extensions, LinkOptions, Log, Options, Program, Stage};

fn translate(vertex: &[u8], fragment: &[u8]) -> Result<Program, Log> {
    let options = Options { extensions: Extensions::all(), push_constant_bytes: 128, ..Options::default() };
    let vertex = essl::compile(Stage::Vertex, vertex, &options)?;
    let fragment = essl::compile(Stage::Fragment, fragment, &options)?;
    essl::link(&vertex, &fragment, &options, &LinkOptions::default())
}

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<_> = std::env::args().skip(1).collect();
    let [vertex, fragment] = &paths[..] else { return Err("usage: translate VERTEX FRAGMENT".into()) };
    let sources = [std::fs::read(vertex)?, std::fs::read(fragment)?];
    let mut program = translate(&sources[0], &sources[1])?;
    for (path, module) in [(vertex, &mut program.vertex), (fragment, &mut program.fragment)] {
        std::fs::write(format!("{path}.spv"), module.drain(..).flat_map(u32::to_le_bytes).collect::<Vec<_>>())?;
    }
    println!("{program:#?}");
    let time = |_| {
        let start = Instant::now();
        std::hint::black_box(translate(&sources[0], &sources[1]).is_ok());
        start.elapsed()
    };
    println!("best of 100 runs: {:?}", (0..100).map(time).min().unwrap_or_default());
    Ok(())
}
