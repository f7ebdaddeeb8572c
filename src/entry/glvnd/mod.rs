//! The libglvnd vendor interface.

mod abi;
mod stub;

use std::sync::OnceLock;

pub use stub::{Owner, Route, stub_for};

/// libglvnd's functions, once it has loaded us.
static LOADER: OnceLock<&'static abi::Exports> = OnceLock::new();
