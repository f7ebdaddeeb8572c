//! Runs a test in a process of its own, under the test layer and with the stand-ins that it asks for.

use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::ptr::null;
use std::sync::LazyLock;

use harness::layer::{self, Layer, Pose, Side};
use harness::{child_output, egl, is_child, run, scratch_folder};

/// Where the stand-ins are. The first use builds them, unless `VKEGL_TEST_STANDINS` says where they are built.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    std::env::var_os("VKEGL_TEST_STANDINS").map(PathBuf::from).unwrap_or_else(|| {
        let (folder, sources) = (scratch_folder("standins"), Path::new(env!("CARGO_MANIFEST_DIR")).join("standins"));
        let output = run(Command::new("make").arg("-C").arg(sources).arg(format!("OUT={}", folder.display())));
        assert!(output.status.success(), "the stand-ins do not build:\n{}", String::from_utf8_lossy(&output.stderr));
        folder
    })
});

pub fn standin(file: &str) -> String {
    FOLDER.join(file).display().to_string()
}

/// A function of a stand-in, whose type is `F`. The stand-in's symbols become global.
pub unsafe fn function<F: Copy>(library: &str, name: &str) -> F {
    use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
    unsafe {
        *Box::leak(Box::new(Library::open(Some(library), RTLD_NOW | RTLD_GLOBAL).unwrap()))
            .get(name.as_bytes())
            .unwrap()
    }
}

/// How many heap allocations the library has made since the first call.
pub fn allocations() -> u64 {
    unsafe { function::<extern "C" fn() -> u64>(&standin("liballocations.so"), "standin_allocations")() }
}

#[derive(Clone, Default)]
pub struct Setup {
    poses: Vec<Pose>,
    variables: Vec<(&'static str, String)>,
}

impl Setup {
    pub fn pose(mut self, pose: Pose) -> Self {
        self.poses.push(pose);
        self
    }

    pub fn set(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.variables.push((name, value.into()));
        self
    }

    pub fn bridged(self) -> Self {
        self.set("VKEGL_IMPORT", "off")
    }

    pub fn environment(&self) -> Vec<(&'static str, String)> {
        // A posed queue that waits for a shared semaphore would hold up the others, so the suite's own pose gives way.
        let poses = if self.poses.is_empty() { Pose::from_environment() } else { self.poses.clone() };
        let preload = preload(["liballocations.so", "libsync_file.so"].map(standin));
        let common = [("LD_PRELOAD", preload), ("VKEGL_TEST_STANDINS", standin("")), ("VKEGL_LOG", "warn".into())];
        [&layer::environment(Side::AboveValidation, &poses), &common[..], &self.variables].concat()
    }

    /// Call this once in a test. The parent is given the library's log, and the child nothing.
    pub fn run(&self, body: impl FnOnce(Layer)) -> Option<String> {
        let output = child_output(&self.environment(), || {
            assert!(is_child());
            // The child has no other thread yet but the one that waits for it.
            unsafe { std::env::set_var("STANDIN_UUID", device_uuid()) };
            Layer::open().run_here(body);
        })?;
        let [out, log] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        assert!(output.status.success(), "the child ended with {}:\n{out}\n{log}", output.status);
        Some(log)
    }

    /// As [`Self::run`], for a body that must make the library log `phrase`.
    pub fn run_and_log(&self, phrase: &str, body: impl FnOnce(Layer)) {
        if let Some(log) = self.run(body) {
            assert!(log.contains(phrase), "the log does not say {phrase:?}:\n{log}");
        }
    }
}

/// The device that displays are opened on.
pub fn device() -> *const c_void {
    let (mut device, mut count) = (null(), 0);
    unsafe { egl::QueryDevicesEXT(1, &mut device, &mut count) };
    device
}

/// In hexadecimal.
pub fn device_uuid() -> String {
    let (mut uuid, mut size) = ([0_u8; 16], 0);
    unsafe {
        egl::QueryDeviceBinaryEXT(device(), egl::DEVICE_UUID_EXT as i32, 16, uuid.as_mut_ptr().cast(), &mut size)
    };
    assert_eq!(size, 16);
    uuid.map(|byte| format!("{byte:02x}")).concat()
}

/// A value for `LD_PRELOAD`. What this process was given, such as a sanitizer's runtime, stays first.
pub fn preload(libraries: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(std::env::var("LD_PRELOAD").into_iter().chain(libraries)).join(":")
}
