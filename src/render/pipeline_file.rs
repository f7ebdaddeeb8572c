//! The format of a pipeline cache's file: a magic number, a checksum, and the driver's data.

use std::hash::Hasher;

/// The last byte is the version of the format.
const MAGIC: &[u8; 8] = b"vkeglpc\x01";

/// Should the standard library change its hash, old files merely count as damaged.
pub fn checksum(bytes: &[u8]) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

pub fn seal(data: &[u8]) -> Vec<u8> {
    [MAGIC, &checksum(data).to_le_bytes(), data].concat()
}

/// The driver's data, unless the file is stale or damaged.
pub fn unseal(file: &[u8]) -> Option<&[u8]> {
    let (sum, data) = file.strip_prefix(MAGIC)?.split_first_chunk()?;
    (u64::from_le_bytes(*sum) == checksum(data)).then_some(data)
}
