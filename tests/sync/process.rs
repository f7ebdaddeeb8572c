//! What the kernel knows of this process.

use std::fs;
use std::time::{Duration, Instant};

/// How long something that must happen may take, on a busy or emulated machine.
pub const PATIENCE: Duration = Duration::from_secs(30);

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub fn open_files() -> usize {
    fs::read_dir("/proc/self/fd").unwrap().count()
}

pub fn is_open(fd: i32) -> bool {
    unsafe { libc::fcntl(fd, libc::F_GETFD) != -1 }
}

/// Whether `fd` can be read within the time.
pub fn is_readable(fd: i32, within: Duration) -> bool {
    let mut file = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
    unsafe { libc::poll(&mut file, 1, within.as_millis() as i32) };
    file.revents & libc::POLLIN != 0
}

pub fn has_loaded(library: &str) -> bool {
    fs::read_to_string("/proc/self/maps").unwrap().contains(library)
}

#[derive(Debug, PartialEq)]
pub struct Thread {
    pub name: String,
    pub is_asleep: bool,
    /// How often it has given up the processor.
    pub switches: u64,
}

impl Thread {
    /// `None` once it has ended.
    pub fn of(id: i32) -> Option<Self> {
        let status = fs::read_to_string(format!("/proc/self/task/{id}/status")).ok()?;
        let field = |name| status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
        let switches = field("voluntary_ctxt_switches:")?.parse().ok()?;
        Some(Self { name: field("Name:")?.into(), is_asleep: field("State:")?.starts_with('S'), switches })
    }
}

/// The threads that the library has started.
pub fn library_threads() -> Vec<Thread> {
    let ids = fs::read_dir("/proc/self/task").unwrap().filter_map(|task| task.ok()?.file_name().to_str()?.parse().ok());
    ids.filter_map(Thread::of).filter(|thread| thread.name.starts_with("vkegl-")).collect()
}
