//! The Vulkan driver's pipeline cache, kept on disk between runs.
//!
//! There is a file for each program and driver in `$XDG_CACHE_HOME/vkegl`. It is replaced by renaming, so a reader
//! sees a whole file, and it carries a version and a checksum, so a stale or damaged one never reaches the driver.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use ash::vk;
use parking_lot::Mutex;

use super::pipeline_file::{checksum, seal, unseal};
use crate::vulkan::{Device, Result};

const EXTENSION: &str = "pipelines";
/// A cache that outgrows this is dropped, and fills again with what is still in use.
const MAX_FILE_BYTES: u64 = 32 << 20;
/// Beyond this the files that were written longest ago are removed.
const MAX_FOLDER_BYTES: u64 = 256 << 20;
/// A program may be killed at any time, so new pipelines are saved this soon, if it is still drawing.
const SAVE_DELAY: Duration = Duration::from_secs(3);

pub(super) struct PipelineCache {
    device: Arc<Device>,
    /// Loaded for the first pipeline. Null if Vulkan could not make one.
    raw: OnceLock<vk::PipelineCache>,
    /// When the oldest pipeline that is not on disk was built.
    unsaved_since: Mutex<Option<Instant>>,
    /// The checksum of what the file holds.
    saved: Mutex<u64>,
}

impl PipelineCache {
    pub fn new(device: &Arc<Device>) -> Self {
        Self { device: device.clone(), raw: OnceLock::new(), unsaved_since: Mutex::new(None), saved: Mutex::new(0) }
    }

    pub fn build(&self, info: &vk::GraphicsPipelineCreateInfo) -> Result<vk::Pipeline> {
        let cache = *self.raw.get_or_init(|| self.load());
        // SAFETY: the caller's description is complete, and a cache may be used from several threads.
        let built = unsafe { self.device.raw.create_graphics_pipelines(cache, std::slice::from_ref(info), None) };
        let pipelines = self.device.check(built.map_err(|(_, code)| code))?;
        self.unsaved_since.lock().get_or_insert_with(Instant::now);
        Ok(pipelines[0])
    }

    fn load(&self) -> vk::PipelineCache {
        let data = self.path().and_then(|path| read(&path)).unwrap_or_default();
        *self.saved.lock() = checksum(&data);
        let info = vk::PipelineCacheCreateInfo::default().initial_data(&data);
        // SAFETY: the data is empty, or exactly what this driver once gave us.
        unsafe { self.device.raw.create_pipeline_cache(&info, None) }.unwrap_or_default()
    }

    pub fn is_due(&self) -> bool {
        self.unsaved_since.lock().is_some_and(|since| since.elapsed() > SAVE_DELAY)
    }

    /// A failure costs only compile time in the next run.
    pub fn save(&self) {
        let cache = self.raw.get().copied().unwrap_or_default();
        if self.unsaved_since.lock().take().is_none() || cache == vk::PipelineCache::null() || self.device.is_lost() {
            return;
        }
        // SAFETY: the cache is alive.
        let Ok(data) = (unsafe { self.device.raw.get_pipeline_cache_data(cache) }) else { return };
        let mut saved = self.saved.lock();
        if std::mem::replace(&mut *saved, checksum(&data)) != *saved
            && let Some(path) = self.path()
            && let Err(error) = write(&path, &data)
        {
            log::warn!("the pipeline cache {} was not saved: {error}", path.display());
        }
    }

    fn path(&self) -> Option<PathBuf> {
        let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let root = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
        let properties = &self.device.adapter.properties;
        let numbers = [properties.vendor_id, properties.device_id, properties.driver_version];
        let driver = checksum(&[&properties.pipeline_cache_uuid, bytemuck::bytes_of(&numbers)].concat());
        let program = checksum(std::env::current_exe().ok()?.as_os_str().as_encoded_bytes());
        Some(root.join("vkegl").join(format!("{driver:016x}-{program:016x}.{EXTENSION}")))
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        if let Some(&cache) = self.raw.get() {
            // SAFETY: no pipeline is being built.
            unsafe { self.device.raw.destroy_pipeline_cache(cache, None) };
        }
    }
}

fn read(path: &Path) -> Option<Vec<u8>> {
    fs::metadata(path).ok().filter(|file| file.is_file() && file.len() <= MAX_FILE_BYTES)?;
    unseal(&fs::read(path).ok()?).map(<[u8]>::to_vec)
}

fn write(path: &Path, data: &[u8]) -> io::Result<()> {
    let file = seal(data);
    if file.len() as u64 > MAX_FILE_BYTES {
        return fs::remove_file(path);
    }
    let folder = path.parent().ok_or(io::ErrorKind::NotFound)?;
    fs::create_dir_all(folder)?;
    // It has the same extension, so that one left by a crash is trimmed like any other.
    let draft = path.with_extension(format!("{}-{:p}.{EXTENSION}", std::process::id(), data.as_ptr()));
    fs::write(&draft, file).and_then(|()| fs::rename(&draft, path)).inspect_err(|_| _ = fs::remove_file(&draft))?;
    trim(folder, MAX_FOLDER_BYTES)
}

/// Keeps the newest files that fit in `budget`.
fn trim(folder: &Path, budget: u64) -> io::Result<()> {
    let ours = fs::read_dir(folder)?.flatten().filter(|entry| entry.path().extension().is_some_and(|e| e == EXTENSION));
    let mut files: Vec<_> = ours.filter_map(|entry| Some((entry.metadata().ok()?, entry.path()))).collect();
    files.sort_by_key(|(file, _)| std::cmp::Reverse(file.modified().ok()));
    let mut total = 0;
    for (file, path) in files {
        // A file takes at least a block of the disk.
        total += file.len().max(4096);
        if total > budget {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folder(name: &str) -> PathBuf {
        std::env::temp_dir().join(format!("vkegl-cache-{name}-{}", std::process::id()))
    }

    #[test]
    fn only_a_whole_file_of_this_version_is_read() {
        let path = folder("damage").join("a.pipelines");
        write(&path, b"driver data").unwrap();
        assert_eq!(read(&path).unwrap(), b"driver data");
        let whole = fs::read(&path).unwrap();
        for index in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[index] ^= 1;
            for damaged in [&flipped[..], &whole[..index]] {
                fs::write(&path, damaged).unwrap();
                assert_eq!(read(&path), None);
            }
        }
        fs::remove_dir_all(folder("damage")).unwrap();
    }

    #[test]
    fn the_oldest_files_go_when_the_folder_is_full() {
        let folder = folder("trim");
        for (age, name) in ["new", "middle", "old"].into_iter().enumerate() {
            let path = folder.join(name).with_extension(EXTENSION);
            write(&path, &[0; 8000]).unwrap();
            let written = std::time::SystemTime::now() - Duration::from_secs(60 * age as u64);
            fs::File::options().write(true).open(path).unwrap().set_modified(written).unwrap();
        }
        trim(&folder, 17000).unwrap();
        let exists = |name: &str| folder.join(name).with_extension(EXTENSION).exists();
        assert_eq!(["new", "middle", "old"].map(exists), [true, true, false]);
        fs::remove_dir_all(folder).unwrap();
    }
}
