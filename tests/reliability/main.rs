//! Faults, races, load and hostile content. docs/reliability.md lists the promises that these hold the library to.

mod bounds;
mod faults;
mod hostile;
mod load;
#[path = "../sync/process.rs"]
pub mod process;
mod races;
#[path = "../stream/rig.rs"]
pub mod rig;
mod scenes;
#[path = "../sync/syncs.rs"]
pub mod syncs;
