//! Runs `spirv-val`. The fuzz targets use this file too.

use std::io::Write;
use std::process::{Command, Stdio};

/// Panics unless every module of the program is valid for Vulkan 1.2.
pub fn validate(program: &essl::Program) {
    let capture = program.capture.as_ref().map(|capture| &capture.vertex);
    for module in [&program.vertex, &program.fragment].into_iter().chain(capture) {
        let mut validator = Command::new("spirv-val")
            .args(["--target-env", "vulkan1.2", "-"])
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("spirv-val, from the package spirv-tools, must be installed");
        let bytes: Vec<_> = module.iter().flat_map(|word| word.to_le_bytes()).collect();
        validator.stdin.take().unwrap().write_all(&bytes).unwrap();
        let output = validator.wait_with_output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}
