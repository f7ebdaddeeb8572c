//! The compositor, and the C example.

use std::process::Command;

use harness::*;

fn compositor() -> Command {
    Command::new(std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples").join("compositor"))
}

#[track_caller]
fn output_of(command: &mut Command) -> String {
    let output = run(command);
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{command:?} ended with {}:\n{text}", output.status);
    text
}

/// With three fast producers, and then with a slow one in synchronous and in asynchronous mode.
fn rates(text: &str) -> Vec<f32> {
    text.lines().filter_map(|line| line.split_once(" frames/s")?.0.split_whitespace().last()?.parse().ok()).collect()
}

#[test]
fn only_an_asynchronous_compositor_falls_to_its_slowest_producer() {
    let path = scratch_folder("compositor").join(format!("{}.png", std::process::id()));
    let mut report = String::new();
    // Other tests share the processors, so one measurement may be spoilt.
    let holds = (0..4).any(|_| {
        let text = output_of(compositor().args(["--height", "90", "--seconds", "1.2"]).arg(&path));
        report += &text;
        let [fast, synchronous, asynchronous] = rates(&text)[..] else { panic!("{text}") };
        synchronous >= 0.9 * fast && synchronous > 8.0 && (4.0..6.0).contains(&asynchronous)
    });
    assert!(holds, "{report}");

    let mut reader = png::Decoder::new(std::fs::File::open(&path).unwrap()).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size()];
    reader.next_frame(&mut bytes).unwrap();
    std::fs::remove_file(path).unwrap();
    let colors: std::collections::HashSet<_> = bytes.chunks(reader.info().bytes_per_pixel()).collect();
    assert!(colors.len() > 2000, "only {} colours", colors.len());
}

#[test]
fn the_compositor_runs_in_a_window() {
    let server = Xvfb::start();
    let text =
        output_of(compositor().args(["--window", "--height", "90", "--seconds", "0.2"]).env("DISPLAY", &server.name));
    assert_eq!(rates(&text).len(), 3, "{text}");
}

#[test]
fn the_c_example_samples_what_vulkan_rendered() {
    let include = concat!("-I", env!("CARGO_MANIFEST_DIR"), "/../include");
    let program = compile_c("../examples/vulkan_interop.c", &[include, "-Wextra", "-Werror"], &["egl", "glesv2"]);
    for way in Way::BOTH {
        let text = output_of(Command::new(&program).envs(way.environment()));
        assert!(text.contains("GLES saw all 8 frames"), "{way:?}: {text}");
    }
}
