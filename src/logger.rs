//! The log: lines on standard error, at the level that `VKEGL_LOG` names.
//!
//! Without that variable no logger is installed, so a Rust program that links this crate keeps its own.

use std::io::Write;
use std::sync::Once;

use log::{Level, LevelFilter, Log, Metadata, Record};

struct StandardError;

impl Log for StandardError {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        write_line(record.level(), record.args());
    }

    fn flush(&self) {}
}

/// In one write, so that the lines of different threads stay whole.
fn write_line(level: Level, message: impl std::fmt::Display) {
    let line = format!("vkegl: {}: {message}\n", level.as_str().to_lowercase());
    let _ = std::io::stderr().write_all(line.as_bytes());
}

/// Reads `VKEGL_LOG`, the first time. A value that is not a level means `info`.
pub fn start() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let Some(setting) = std::env::var("VKEGL_LOG").ok().filter(|setting| !setting.is_empty()) else { return };
        if log::set_logger(&StandardError).is_ok() {
            log::set_max_level(setting.parse().unwrap_or(if setting == "0" {
                LevelFilter::Off
            } else {
                LevelFilter::Info
            }));
        }
    });
}

/// For what the user must hear even with no log on: why the driver cannot start.
pub fn alert(message: impl std::fmt::Display) {
    if log::log_enabled!(Level::Error) {
        log::error!("{message}");
    } else if std::env::var_os("VKEGL_LOG").is_none() {
        write_line(Level::Error, message);
    }
}
