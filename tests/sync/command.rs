//! `vkegl info`, `vkegl selftest` and the OpenCL example.

use std::process::Command;

use harness::layer::{self, Pose};
use harness::{Xvfb, library_path, run};

use crate::setup::{Setup, device_uuid, standin};
use crate::{cuda, native};

/// What a program that was built with the library prints. It must succeed.
fn output(setup: &Setup, program: &str, arguments: &[&str]) -> String {
    let folder = library_path().ancestors().map(|folder| folder.join(program)).find(|path| path.is_file());
    let mut command = Command::new(folder.unwrap_or_else(|| panic!("{program} is not built")));
    let output = run(command.args(arguments).env_remove("DISPLAY").envs(setup.environment()));
    let [out, log] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(output.status.success(), "{program} ended with {}:\n{out}\n{log}", output.status);
    out
}

#[track_caller]
fn assert_has_lines(output: &str, beginnings: &[&str]) {
    let lines: Vec<_> = output.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for beginning in beginnings {
        assert!(lines.iter().any(|line| line.starts_with(beginning)), "no line begins with {beginning:?}:\n{output}");
    }
}

/// A machine that has every source. The layer is preloaded for its `objc_retain`.
fn with_everything() -> Setup {
    let preload = crate::setup::preload([standin("libsync_file.so"), layer::library().display().to_string()]);
    let setup = cuda::with_driver().pose(Pose::OpaqueFds).pose(Pose::SyncFds).pose(Pose::Metal);
    let setup = setup.set("OPENCL_LAYERS", standin("libopencl_layer.so")).set("STANDIN_OPENCL", "opaque");
    setup.set("STANDIN_UUID", device_uuid()).set("LD_PRELOAD", preload)
}

#[test]
fn info_says_why_a_source_is_bridged_or_off() {
    let lines = [
        "fence native",
        "OpenCL event bridged VKEGL_IMPORT is off",
        "CUDA event bridged VKEGL_IMPORT is off",
        "native fence bridged VKEGL_IMPORT is off",
        "Metal shared event imported",
    ];
    assert_has_lines(&output(&with_everything().bridged(), "vkegl", &["info"]), &lines);
}

#[test]
fn the_self_test_exercises_every_source_that_there_is() {
    let server = Xvfb::start();
    let lines = [
        "fence native ok",
        "reusable native ok",
        "OpenCL event imported ok",
        "CUDA event imported ok",
        "native fence imported ok",
        "Metal shared event imported ok",
        "Vulkan timeline native ok",
        "X11 fence bridged ok",
    ];
    assert_has_lines(&output(&with_everything().set("DISPLAY", &server.name), "vkegl", &["selftest"]), &lines);
}

#[test]
fn the_self_test_skips_what_is_missing() {
    let lines = [
        "OpenCL event bridged ok",
        "CUDA event off skipped",
        "native fence bridged ok",
        "Metal shared event off skipped: the Vulkan device lacks VK_EXT_metal_objects",
        "X11 fence bridged skipped: DISPLAY is not set",
    ];
    let setup = native::emulated().set("LD_LIBRARY_PATH", standin("cuda")).set("STANDIN_UUID", "ff".repeat(16));
    assert_has_lines(&output(&setup, "vkegl", &["selftest"]), &lines);
}

#[test]
fn the_opencl_example_runs_emulated_and_on_sync_files() {
    for setup in [native::emulated(), native::with_sync_files()] {
        let lines = ["queued the chain", "the draw came after the kernel, and left [0, 255, 0, 255]"];
        assert_has_lines(&output(&setup, "examples/opencl_chain", &[]), &lines);
    }
}
