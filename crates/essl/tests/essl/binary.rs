//! Program binaries.

use essl::{BinaryError, CaptureMode, Program, Storage};

use crate::*;

#[test]
fn a_program_survives_the_round_trip() {
    for program in [build(LEGACY), build_with(MODERN, &capturing(&["uv"], CaptureMode::Separate)).unwrap()] {
        assert_eq!(Program::from_bytes(&program.to_bytes()), Ok(program));
    }
}

#[test]
fn every_truncation_and_changed_byte_is_refused() {
    let bytes = build([EMPTY; 2]).to_bytes();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        assert_eq!(Program::from_bytes(&changed), Err(BinaryError::Damaged));
        assert_eq!(Program::from_bytes(&bytes[..at]), Err(BinaryError::Damaged));
    }
}

#[test]
fn another_version_is_stale() {
    let mut bytes = Program::default().to_bytes();
    bytes.truncate(bytes.len() - 8);
    bytes[8] ^= 1;
    assert_eq!(Program::from_bytes(&seal::seal(&bytes)), Err(BinaryError::Stale));
}

#[test]
fn reflection_that_points_outside_is_refused() {
    let mut program = build(LEGACY);
    program.uniforms[0].storage = Storage::Sampler { slot: 1000 };
    assert_eq!(Program::from_bytes(&program.to_bytes()), Err(BinaryError::Damaged));
}
