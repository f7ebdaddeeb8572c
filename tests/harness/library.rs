//! Finds and loads the built library.

use std::ffi::{CString, c_char, c_void};
use std::path::PathBuf;
use std::sync::{LazyLock, OnceLock};
use std::{env, fs, io};

/// Names a library to load in place of vkegl's own, such as libglvnd's.
const ENTRY_LIBRARY: &str = "VKEGL_TEST_ENTRY_LIBRARY";

type GetProcAddress = unsafe extern "C" fn(*const c_char) -> *const c_void;

static LINKED: OnceLock<fn(&str) -> *const c_void> = OnceLock::new();

static GET_PROC_ADDRESS: LazyLock<GetProcAddress> = LazyLock::new(|| {
    let path = env::var_os(ENTRY_LIBRARY).map_or_else(library_path, PathBuf::from);
    let library = unsafe { libloading::Library::new(path) }.expect("the library loads");
    *unsafe { Box::leak(Box::new(library)).get(b"eglGetProcAddress") }.unwrap()
});

/// `VKEGL_LIBRARY`, or the library that `cargo build` left beside this test binary.
pub fn library_path() -> PathBuf {
    let beside = || env::current_exe().unwrap().with_file_name(libloading::library_filename("vkegl"));
    let path = env::var_os("VKEGL_LIBRARY").map_or_else(beside, PathBuf::from);
    // A relative path is from the workspace; cargo runs tests in this package's folder.
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    path.canonicalize().unwrap_or_else(|error| panic!("{}: {error}; run `cargo build` first", path.display()))
}

/// `eglGetProcAddress`. The first call loads the library.
pub fn proc_address(name: &str) -> *const c_void {
    match LINKED.get() {
        Some(linked) => linked(name),
        None => unsafe { GET_PROC_ADDRESS(CString::new(name).unwrap().as_ptr()) },
    }
}

/// Takes all functions from a driver that is linked into this program, and loads no library.
pub fn use_linked(get_proc_address: fn(&str) -> *const c_void) {
    LINKED.set(get_proc_address).expect("it is chosen once");
}

/// The address of a function that must exist, kept in `cache`.
pub fn symbol(cache: &OnceLock<usize>, name: &str) -> usize {
    let address = *cache.get_or_init(|| proc_address(name) as usize);
    assert_ne!(address, 0, "the library has no {name}");
    address
}

/// A folder under the build's own, for files that a test makes. It keeps what earlier runs left.
pub fn scratch_folder(name: &str) -> PathBuf {
    let folder = env::current_exe().unwrap().parent().unwrap().with_file_name("scratch").join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// How a program that links `libEGL.so.1` reaches vkegl.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Glvnd,
    DropIn,
}

impl Way {
    pub const BOTH: [Self; 2] = [Self::Glvnd, Self::DropIn];

    /// The environment for such a program. It also makes a child test load `libEGL.so.1`.
    pub fn environment(self) -> Vec<(&'static str, String)> {
        static FOLDER: LazyLock<String> = LazyLock::new(|| prepare_ways().unwrap());
        let route = match self {
            Self::Glvnd => ("__EGL_VENDOR_LIBRARY_FILENAMES", format!("{}/vkegl.json", *FOLDER)),
            Self::DropIn => match env::var("LD_LIBRARY_PATH") {
                Ok(rest) => ("LD_LIBRARY_PATH", format!("{}:{rest}", *FOLDER)),
                Err(_) => ("LD_LIBRARY_PATH", FOLDER.clone()),
            },
        };
        vec![route, (ENTRY_LIBRARY, "libEGL.so.1".into())]
    }
}

/// Makes a folder with the manifest and the drop-in links. Each appears at once, as other tests may be using them.
fn prepare_ways() -> io::Result<String> {
    let (folder, library) = (scratch_folder("ways"), library_path());
    let draft = folder.join(std::process::id().to_string());
    fs::write(&draft, format!(r#"{{"file_format_version":"1.0.0","ICD":{{"library_path":{library:?}}}}}"#))?;
    fs::rename(&draft, folder.join("vkegl.json"))?;
    for name in ["libEGL.so.1", "libEGL.so", "libGLESv2.so.2", "libGLESv2.so"] {
        std::os::unix::fs::symlink(&library, &draft)?;
        fs::rename(&draft, folder.join(name))?;
    }
    Ok(folder.display().to_string())
}
