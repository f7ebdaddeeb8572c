//! Reads the input as a pipeline cache's file, and damages a good file with it. Only what was written may be read.
#![no_main]

#[path = "../../src/render/pipeline_file.rs"]
mod pipeline_file;

use pipeline_file::{seal, unseal};

libfuzzer_sys::fuzz_target!(|input: (&[u8], Vec<(usize, u8)>, usize)| {
    let (data, changes, length) = input;
    assert!(unseal(data).is_none_or(|inside| seal(inside) == data));

    let good = seal(data);
    assert_eq!(unseal(&good), Some(data));
    let mut damaged = good.clone();
    changes.into_iter().for_each(|(place, bits)| damaged[place % good.len()] ^= bits);
    damaged.resize(length % (2 * good.len()), 0);
    // The changes may happen to spell another good file.
    assert!(unseal(&damaged).is_none_or(|inside| seal(inside) == damaged));
});
