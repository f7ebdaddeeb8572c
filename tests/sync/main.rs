//! Sync objects of every type.
//!
//! `suite` runs the same cases over every source and path. Each source's own module has its [`suite::Producer`], and
//! the rules that apply to it alone.

mod command;
mod cost;
mod cuda;
mod errors;
mod exit;
mod fence;
mod metal;
mod native;
mod opencl;
mod process;
mod reusable;
#[path = "../stream/rig.rs"]
pub mod rig;
mod setup;
mod stress;
mod suite;
mod syncs;
mod x11;
