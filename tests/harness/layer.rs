//! The test layer: counts of Vulkan objects, faults, and poses as other hardware.
//!
//! ```text
//! Layer::run(|layer| {
//!     let display = ...;
//!     layer.arm(Fault::OutOfMemory, 3);           // the third allocating call from now fails
//!     ...
//!     assert_eq!(layer.struck(Fault::OutOfMemory), Some("vkCreateImage"));
//! });
//! ```
//!
//! `VKEGL_TEST_POSE=discrete` (or `vulkan-1.2`, or both with a comma) runs every test on a posed device.

use std::ffi::CStr;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs};

use vkegl_test_layer::control::*;
pub use vkegl_test_layer::control::{Counts, Fault, Objects, Pose};

use crate::{in_child, scratch_folder};

/// Where the layer goes when the validation layer is on too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    /// Validation sees only the calls that reach the driver, and no fault.
    AboveValidation,
    /// Validation holds the library to the posed limits.
    BelowValidation,
}

/// The layer in this process.
#[derive(Clone, Copy)]
pub struct Layer {
    counts: CountsFunction,
    arm: ArmFunction,
    struck: StruckFunction,
    settle: extern "C" fn(),
    seal: extern "C" fn(),
}

impl Layer {
    /// Runs `body` in a process of its own under the layer, as [`in_child`] does. The suite's pose stays.
    pub fn run(body: impl FnOnce(Self)) {
        Self::run_with(Side::AboveValidation, &Pose::from_environment(), body);
    }

    /// As [`Layer::run`], with just these poses.
    pub fn run_with(side: Side, poses: &[Pose], body: impl FnOnce(Self)) {
        let environment = environment(side, poses);
        let environment: Vec<_> = environment.iter().map(|(name, value)| (*name, value.as_str())).collect();
        in_child(&environment, || Self::open().run_here(body));
    }

    /// Runs the last thing that this process does, and then lets the layer's threads end.
    pub fn run_here(self, body: impl FnOnce(Self)) {
        body(self);
        (self.settle)();
    }

    /// For a process that was started with [`environment`].
    pub fn open() -> Self {
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(library()).expect("the test layer loads")));
            Self {
                counts: *library.get(COUNTS_SYMBOL.to_bytes()).unwrap(),
                arm: *library.get(ARM_SYMBOL.to_bytes()).unwrap(),
                struck: *library.get(STRUCK_SYMBOL.to_bytes()).unwrap(),
                seal: *library.get(b"vkegl_test_seal").unwrap(),
                settle: *library.get(b"vkegl_test_settle").unwrap(),
            }
        }
    }

    /// From now on, a Vulkan call on any other thread aborts the process.
    pub fn seal(self) {
        (self.seal)();
    }

    /// Fails before the first Vulkan instance, so that two equal counts never come from a layer that is not in use.
    #[track_caller]
    pub fn counts(self) -> Counts {
        let counts = (self.counts)();
        assert_ne!(counts.created.total(), 0, "no Vulkan instance has gone through the test layer");
        counts
    }

    /// Makes `fault` strike once, at the `nth` call from now that it applies to. The next call is number 1.
    pub fn arm(self, fault: Fault, nth: u64) {
        (self.arm)(fault, nth);
    }

    /// The Vulkan command that `fault` has struck since it was armed.
    pub fn struck(self, fault: Fault) -> Option<&'static str> {
        let name = (self.struck)(fault);
        (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) }.to_str().unwrap())
    }

    /// Calls `fault` off, and gives what it had struck.
    pub fn disarm(self, fault: Fault) -> Option<&'static str> {
        let struck = self.struck(fault);
        (self.arm)(fault, 0);
        struck
    }
}

/// The environment that adds the layer to those of this process.
pub fn environment(side: Side, poses: &[Pose]) -> Vec<(&'static str, String)> {
    // Some loaders order layers by their names and some by their folders, so both lists get the same order.
    let insert = |variable: &'static str, ours: &str| {
        let list = env::var(variable).unwrap_or_default();
        let mut items: Vec<_> = list.split(':').filter(|item| !item.is_empty() && *item != ours).collect();
        items.insert(if side == Side::AboveValidation { 0 } else { items.len() }, ours);
        (variable, items.join(":"))
    };
    let folders = if env::var_os("VK_LAYER_PATH").is_some() { "VK_LAYER_PATH" } else { "VK_ADD_LAYER_PATH" };
    let poses = poses.iter().map(|pose| pose.name()).collect::<Vec<_>>().join(",");
    vec![insert("VK_INSTANCE_LAYERS", LAYER_NAME), insert(folders, &MANIFEST_FOLDER), (POSE_VARIABLE, poses)]
}

/// Cargo builds it beside the test binaries, as a dependency of theirs.
pub fn library() -> PathBuf {
    env::current_exe().unwrap().with_file_name(libloading::library_filename("vkegl_test_layer"))
}

static MANIFEST_FOLDER: LazyLock<String> = LazyLock::new(|| {
    let manifest = format!(
        r#"{{"file_format_version": "1.1.0", "layer": {{"name": "{LAYER_NAME}", "type": "GLOBAL", "library_path": {:?},
            "api_version": "1.3.0", "implementation_version": "1", "description": "vkegl's test layer"}}}}"#,
        library()
    );
    // Other processes may be reading the manifest, so it appears at once.
    let folder = scratch_folder("layer");
    let draft = folder.join(std::process::id().to_string());
    fs::write(&draft, manifest).and_then(|()| fs::rename(&draft, folder.join("layer.json"))).unwrap();
    folder.display().to_string()
});

/// Turns the layer on if a pose is asked for. The caller is the only thread.
pub(crate) unsafe fn adopt_pose() {
    let poses = Pose::from_environment();
    let is_on = env::var("VK_INSTANCE_LAYERS").is_ok_and(|layers| layers.contains(LAYER_NAME));
    if !poses.is_empty() && !is_on {
        for (name, value) in environment(Side::BelowValidation, &poses) {
            unsafe { env::set_var(name, value) };
        }
    }
}
