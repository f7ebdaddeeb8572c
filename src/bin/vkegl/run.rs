//! `vkegl run`: becomes the program, with an environment that leads it to this driver.

use std::ffi::{OsStr, OsString};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{Error, ErrorKind, Result};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

const MANIFEST: &str = "60_vkegl.json";
const VENDORS: &str = "__EGL_VENDOR_LIBRARY_FILENAMES";

const IS_APPLE: bool = cfg!(target_vendor = "apple");
const LIBRARY_PATH: &str = if IS_APPLE { "DYLD_LIBRARY_PATH" } else { "LD_LIBRARY_PATH" };
const DROP_INS: &[&str] = if IS_APPLE {
    &["libEGL.dylib", "libGLESv2.dylib"]
} else {
    &["libEGL.so.1", "libEGL.so", "libGLESv2.so.2", "libGLESv2.so"]
};

/// Returns only on failure, with the status that a shell would give.
pub fn run(words: &[&OsString], direct: bool) -> ExitCode {
    let (program, mut command) = (Path::new(words[0]), Command::new(words[0]));
    let setting = find_library().and_then(|library| match direct || IS_APPLE {
        true => drop_in(&library),
        false => Ok((VENDORS, manifest(&library)?.into())),
    });
    let (status, message) = match setting {
        Err(error) => (125, error.to_string()),
        Ok((name, value)) => {
            let error = command.args(&words[1..]).env(name, value).exec();
            (if error.kind() == ErrorKind::NotFound { 127 } else { 126 }, format!("{}: {error}", program.display()))
        }
    };
    eprintln!("vkegl: {message}");
    ExitCode::from(status)
}

/// Beside this command in a build, or where `make install` puts it.
fn find_library() -> Result<PathBuf> {
    let (command, name) = (env::current_exe()?.canonicalize()?, libloading::library_filename("vkegl"));
    let places = [command.with_file_name(&name), command.with_file_name("../lib/vkegl").join(&name)];
    let library = places.iter().find_map(|place| place.canonicalize().ok());
    library.ok_or_else(|| Error::other(format!("found neither {} nor {}", places[0].display(), places[1].display())))
}

/// A manifest for `library`. It is the only one that libglvnd will read, so no other vendor can take the program.
fn manifest(library: &Path) -> Result<PathBuf> {
    let path = library.to_str().ok_or_else(|| Error::other("the library's path is not UTF-8"))?;
    let quoted = format!("\"{}\"", path.replace('\\', r"\\").replace('"', "\\\""));
    let installed = library.with_file_name("../../share/glvnd/egl_vendor.d").join(MANIFEST);
    if fs::read_to_string(&installed).is_ok_and(|text| text.contains(&quoted)) {
        return installed.canonicalize();
    }
    let text = include_str!("../../../icd/60_vkegl.json").replace("\"libvkegl.so\"", &quoted);
    place(&workshop(library)?, MANIFEST, |draft| fs::write(draft, text))
}

/// The library path, with a folder of links to `library` in front.
fn drop_in(library: &Path) -> Result<(&'static str, OsString)> {
    let mut folder = library.with_file_name("");
    if !DROP_INS.iter().all(|name| folder.join(name).canonicalize().is_ok_and(|target| target == library)) {
        folder = workshop(library)?;
        for name in DROP_INS {
            place(&folder, name, |draft| symlink(library, draft))?;
        }
    }
    let rest = env::var_os(LIBRARY_PATH).filter(|rest| !rest.is_empty());
    let folders = [folder].into_iter().chain(rest.iter().flat_map(env::split_paths));
    Ok((LIBRARY_PATH, env::join_paths(folders).map_err(Error::other)?))
}

/// A folder for the manifest and the links: beside the library, or a private temporary one where that is read-only.
fn workshop(library: &Path) -> Result<PathBuf> {
    // SAFETY: the call has no preconditions.
    let user = unsafe { libc::geteuid() };
    let mut hasher = DefaultHasher::new();
    library.hash(&mut hasher);
    let temporary = env::temp_dir().join(format!("vkegl-{user}-{:016x}", hasher.finish()));

    // Whoever can write there chooses the code that the program runs.
    let is_ours = |folder: &PathBuf| {
        let _ = fs::DirBuilder::new().mode(0o755).create(folder);
        fs::symlink_metadata(folder).is_ok_and(|it| it.is_dir() && it.uid() == user && it.mode() & 0o022 == 0)
    };
    let folder = [library.with_file_name("vkegl-run"), temporary].into_iter().find(is_ours);
    folder.ok_or_else(|| Error::other("found no folder to write to, beside the library or in TMPDIR"))
}

/// Makes a file appear at once, as another `vkegl run` may be reading it.
fn place(folder: &Path, name: impl AsRef<OsStr>, make: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let (draft, path) = (folder.join(format!("draft-{}", std::process::id())), folder.join(name.as_ref()));
    let _ = fs::remove_file(&draft);
    make(&draft).and_then(|()| fs::rename(&draft, &path)).map(|()| path)
}
