//! `VK_KHR_external_semaphore_fd`. tests/standins has the other side of both kinds of fd.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io::Write;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};

use ash::vk::{self, ExternalSemaphoreFeatureFlags as Features, ExternalSemaphoreHandleTypeFlags as Handle};

use super::{Semaphore, Sharing, find_in_chain};
use crate::control::{Fault, Pose};
use crate::dispatch::{INSTANCES, Instance};
use crate::{chain, faults};

hooks! {
    PFN_vkGetPhysicalDeviceExternalSemaphoreProperties => get_properties,
    PFN_vkGetSemaphoreFdKHR => export,
    PFN_vkImportSemaphoreFdKHR => import,
}

fn supported(instance: &Instance, handle: Handle, kind: vk::SemaphoreType) -> Option<Sharing> {
    let (opaque, sync) = (instance.poses_as(Pose::OpaqueFds), instance.poses_as(Pose::SyncFds));
    match (handle, kind) {
        (Handle::OPAQUE_FD, vk::SemaphoreType::TIMELINE) if opaque => Some(Sharing::OpaqueTimeline),
        (Handle::OPAQUE_FD, vk::SemaphoreType::BINARY) if opaque => Some(Sharing::OpaqueBinary),
        (Handle::SYNC_FD, vk::SemaphoreType::BINARY) if sync => Some(Sharing::SyncFd),
        _ => None,
    }
}

/// How a new semaphore is shared, and its first value.
pub(super) unsafe fn sharing(
    instance: &Instance,
    info: *const vk::SemaphoreCreateInfo,
    kind: vk::SemaphoreTypeCreateInfo,
) -> Option<(Sharing, u64)> {
    let handle = find_in_chain::<vk::ExportSemaphoreCreateInfo>(info)?.handle_types;
    let sharing = supported(instance, handle, kind.semaphore_type).expect("the device exports such a semaphore");
    Some((sharing, kind.initial_value))
}

unsafe extern "system" fn get_properties(
    physical: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceExternalSemaphoreInfo,
    out: *mut vk::ExternalSemaphoreProperties,
) {
    let kind = chain(info).find(|&structure| (*structure).s_type == vk::StructureType::SEMAPHORE_TYPE_CREATE_INFO);
    let kind = kind.map_or(vk::SemaphoreType::BINARY, |it| (*it.cast::<vk::SemaphoreTypeCreateInfo>()).semaphore_type);
    (*out).external_semaphore_features = match supported(&INSTANCES.get(physical), (*info).handle_type, kind) {
        Some(Sharing::SyncFd) => Features::EXPORTABLE | Features::IMPORTABLE,
        Some(_) => Features::EXPORTABLE,
        None => Features::empty(),
    };
}

unsafe extern "system" fn export(_: vk::Device, info: *const vk::SemaphoreGetFdInfoKHR, fd: *mut c_int) -> vk::Result {
    let semaphore = Semaphore::find((*info).semaphore).expect("the semaphore was made for export");
    let is_sync_fd = semaphore.sharing == Sharing::SyncFd;
    assert_eq!((*info).handle_type, if is_sync_fd { Handle::SYNC_FD } else { Handle::OPAQUE_FD });
    if faults::strikes(Fault::SharingRefused, c"vkGetSemaphoreFdKHR") {
        return vk::Result::ERROR_TOO_MANY_OBJECTS;
    }
    *fd = if is_sync_fd { export_sync_file(&semaphore) } else { export_opaque(&semaphore) };
    vk::Result::SUCCESS
}

/// `struct shared_semaphore` of standin.h, in a file.
unsafe fn export_opaque(semaphore: &Semaphore) -> c_int {
    extern "C" fn signal(id: u64, value: u64) {
        if let Some(semaphore) = Semaphore::all().into_iter().find(|semaphore| semaphore.id == id) {
            semaphore.raise(if semaphore.is_binary() { semaphore.next_signal() } else { value });
        }
    }

    let words =
        [u64::from_ne_bytes(*b"VKEGLSEM"), (!semaphore.is_binary()).into(), semaphore.id, signal as *const () as u64];
    let mut file = File::from_raw_fd(libc::memfd_create(c"semaphore".as_ptr(), libc::MFD_CLOEXEC));
    file.write_all(words.map(u64::to_ne_bytes).as_flattened()).unwrap();
    file.into_raw_fd()
}

/// A stand-in sync file, as sync_file.c describes. The export takes the signal, as a wait would.
unsafe fn export_sync_file(semaphore: &std::sync::Arc<Semaphore>) -> c_int {
    let value = semaphore.next_wait();
    if semaphore.value() >= Some(value) && faults::strikes(Fault::SignaledExportOmitted, c"vkGetSemaphoreFdKHR") {
        return -1;
    }
    let mut ends = [-1; 2];
    assert_eq!(libc::socketpair(libc::AF_UNIX, libc::SOCK_SEQPACKET | libc::SOCK_CLOEXEC, 0, ends.as_mut_ptr()), 0);
    let peer = OwnedFd::from_raw_fd(ends[1]);
    let signal =
        move || _ = libc::send(peer.as_raw_fd(), (&1_i32 as *const i32).cast::<c_void>(), 4, libc::MSG_NOSIGNAL);
    if semaphore.value() >= Some(value) {
        signal()
    } else {
        semaphore.after(value, signal)
    }
    ends[0]
}

unsafe extern "system" fn import(_: vk::Device, info: *const vk::ImportSemaphoreFdInfoKHR) -> vk::Result {
    let info = *info;
    let semaphore = Semaphore::find(info.semaphore).filter(|semaphore| semaphore.sharing == Sharing::SyncFd);
    let semaphore = semaphore.expect("the layer imports only into a semaphore that exports sync fds");
    assert_eq!((info.handle_type, info.flags), (Handle::SYNC_FD, vk::SemaphoreImportFlags::TEMPORARY));
    if faults::strikes(Fault::SharingRefused, c"vkImportSemaphoreFdKHR") {
        return vk::Result::ERROR_INVALID_EXTERNAL_HANDLE;
    }
    let (file, value) = (OwnedFd::from_raw_fd(info.fd), semaphore.next_signal());
    semaphore.help(move |semaphore| {
        libc::poll(&mut libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 }, 1, -1);
        drop(file);
        semaphore.raise(value);
    });
    vk::Result::SUCCESS
}
