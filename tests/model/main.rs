//! Runs the library's own source for timelines, the scheduler, queues, syncs and streams under `shuttle`, which
//! chooses the next thread at every lock and atomic. A lost wake-up or a leaked thread shows as a deadlock.
//!
//! The modules here have the names of the library's, and take its files where they can. `threads`, `render` and
//! `driver` are models. A failure prints a schedule, which `shuttle::replay` runs again.

mod checks;
pub mod driver;
pub mod render;
#[path = "../../src/stream/mod.rs"]
pub mod stream;
pub mod sync;
pub mod threads;
pub mod vulkan;
