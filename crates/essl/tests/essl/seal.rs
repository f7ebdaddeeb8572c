//! Forges the checksum of a program binary, to reach the checks behind it. The fuzz targets use this file too.

pub fn seal(body: &[u8]) -> Vec<u8> {
    let mut sum = 0xcbf2_9ce4_8422_2325_u64;
    for &byte in body {
        sum = (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    }
    [body, &sum.to_le_bytes()].concat()
}
