//! Reads the input as a program binary. Nothing may panic, and what is accepted must encode to the same bytes.
#![no_main]

#[path = "../../crates/essl/tests/essl/seal.rs"]
mod seal;

use essl::Program;

/// The magic number, and the version as a string with its length.
fn header() -> Vec<u8> {
    let mut bytes = Program::default().to_bytes();
    bytes.truncate(8 + usize::from(bytes[4]));
    bytes
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for bytes in [input.to_vec(), seal::seal(&[&header(), input].concat())] {
        if let Ok(program) = Program::from_bytes(&bytes) {
            assert_eq!(program.to_bytes(), bytes);
        }
    }
});
