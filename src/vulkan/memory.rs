//! Device and host memory.

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use ash::vk::{self, MemoryPropertyFlags as Flags};
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, AllocatorCreateDesc};
use gpu_allocator::{AllocationSizes, AllocatorDebugSettings, MemoryLocation};
use parking_lot::Mutex;

use super::{Adapter, Device, Error, Instance, Result};

/// Blocks start small, for small programs, and double up to the larger size.
const BLOCK_SIZES: Range<u64> = 4 << 20..64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// As close to the GPU as possible. It may or may not be mapped.
    Device,
    /// Mapped, for the host to write.
    Upload,
    /// Mapped, for the host to read.
    Readback,
}

impl Placement {
    /// Sets of properties, best first.
    fn preferences(self) -> [Flags; 2] {
        match self {
            Self::Device => [Flags::DEVICE_LOCAL, Flags::empty()],
            Self::Upload => [Flags::HOST_VISIBLE | Flags::HOST_COHERENT, Flags::HOST_VISIBLE],
            Self::Readback => [Flags::HOST_VISIBLE | Flags::HOST_CACHED, Flags::HOST_VISIBLE],
        }
    }
}

pub(super) struct Allocator(Mutex<gpu_allocator::vulkan::Allocator>);

impl Allocator {
    pub fn new(instance: &Instance, adapter: &Adapter, device: &ash::Device) -> Result<Self> {
        let mut debug_settings = AllocatorDebugSettings::default();
        debug_settings.log_leaks_on_shutdown = false;
        let allocator = gpu_allocator::vulkan::Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: device.clone(),
            physical_device: adapter.raw,
            debug_settings,
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(BLOCK_SIZES.start, BLOCK_SIZES.start)
                .with_max_device_memblock_size(BLOCK_SIZES.end)
                .with_max_host_memblock_size(BLOCK_SIZES.end),
        });
        allocator.map(|allocator| Self(Mutex::new(allocator))).map_err(|_| Error::OutOfMemory)
    }
}

/// A piece of a memory block, which is given back when this is dropped.
pub struct Memory {
    device: Arc<Device>,
    allocation: Allocation,
}

impl Memory {
    /// Finds memory for a buffer, and binds it.
    ///
    /// # Safety
    /// `buffer` is an unbound buffer of `device`.
    pub unsafe fn for_buffer(device: &Arc<Device>, buffer: vk::Buffer, placement: Placement) -> Result<Self> {
        // SAFETY: by the caller's promise, and because the memory meets the buffer's requirements.
        unsafe {
            let memory = Self::new(device, device.raw.get_buffer_memory_requirements(buffer), placement, true)?;
            device.check(device.raw.bind_buffer_memory(
                buffer,
                memory.allocation.memory(),
                memory.allocation.offset(),
            ))?;
            Ok(memory)
        }
    }

    /// Finds memory for an optimally tiled image, and binds it.
    ///
    /// # Safety
    /// `image` is an unbound image of `device`.
    pub unsafe fn for_image(device: &Arc<Device>, image: vk::Image) -> Result<Self> {
        // SAFETY: by the caller's promise, and because the memory meets the image's requirements.
        unsafe {
            let memory = Self::new(device, device.raw.get_image_memory_requirements(image), Placement::Device, false)?;
            device.check(device.raw.bind_image_memory(
                image,
                memory.allocation.memory(),
                memory.allocation.offset(),
            ))?;
            Ok(memory)
        }
    }

    fn new(device: &Arc<Device>, needs: vk::MemoryRequirements, placement: Placement, linear: bool) -> Result<Self> {
        const PLAIN: u32 = 0xf; // Device-local, visible, coherent, cached: not lazy, protected or a vendor's own.
        if needs.size > device.adapter.max_allocation {
            return Err(Error::OutOfMemory);
        }
        let memory = &device.adapter.memory;
        let types = || memory.memory_types_as_slice().iter().enumerate();
        let [best, acceptable] = placement.preferences();
        let preferred = types().filter(|(_, kind)| kind.property_flags.contains(best));
        let others = types().filter(|(_, k)| k.property_flags.contains(acceptable) && !k.property_flags.contains(best));
        preferred
            .chain(others)
            .filter(|(index, kind)| needs.memory_type_bits >> index & 1 == 1 && kind.property_flags.as_raw() <= PLAIN)
            .filter(|(_, kind)| needs.size <= memory.memory_heaps[kind.heap_index as usize].size)
            .find_map(|(index, kind)| {
                // Flushing works on whole atoms, which must therefore not be shared with a neighbour.
                let atom = if needs_flushing(kind.property_flags) { atom(device) } else { 1 };
                let requirements = vk::MemoryRequirements {
                    size: needs.size.next_multiple_of(atom),
                    alignment: needs.alignment.max(atom),
                    memory_type_bits: 1 << index,
                };
                let description = AllocationCreateDesc {
                    name: "",
                    requirements,
                    location: MemoryLocation::Unknown,
                    linear,
                    allocation_scheme: AllocationScheme::GpuAllocatorManaged,
                };
                device.allocator.0.lock().allocate(&description).ok()
            })
            .map(|allocation| Self { device: device.clone(), allocation })
            .ok_or(Error::OutOfMemory)
    }

    pub fn mapped(&self) -> Option<NonNull<u8>> {
        self.allocation.mapped_ptr().map(NonNull::cast)
    }

    pub fn is_coherent(&self) -> bool {
        self.allocation.memory_properties().contains(Flags::HOST_VISIBLE | Flags::HOST_COHERENT)
    }

    /// Makes the host's writes to `bytes` available to the device.
    pub fn flush(&self, bytes: Range<usize>) -> Result<()> {
        // SAFETY: the range is mapped, and made of whole atoms.
        let flush = |range| self.device.check(unsafe { self.device.raw.flush_mapped_memory_ranges(&[range]) });
        self.atoms(bytes).map_or(Ok(()), flush)
    }

    /// Makes the device's writes to `bytes` visible to the host.
    pub fn invalidate(&self, bytes: Range<usize>) -> Result<()> {
        // SAFETY: the range is mapped, and made of whole atoms.
        let invalidate =
            |range| self.device.check(unsafe { self.device.raw.invalidate_mapped_memory_ranges(&[range]) });
        self.atoms(bytes).map_or(Ok(()), invalidate)
    }

    /// The atoms that hold `bytes`, or nothing where the memory is coherent.
    fn atoms(&self, bytes: Range<usize>) -> Option<vk::MappedMemoryRange<'static>> {
        (needs_flushing(self.allocation.memory_properties()) && !bytes.is_empty()).then(|| {
            let atom = atom(&self.device);
            let start = bytes.start as u64 / atom * atom;
            vk::MappedMemoryRange::default()
                // SAFETY: the block outlives the allocation.
                .memory(unsafe { self.allocation.memory() })
                .offset(self.allocation.offset() + start)
                .size((bytes.end as u64).next_multiple_of(atom) - start)
        })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Err(error) = self.device.allocator.0.lock().free(std::mem::take(&mut self.allocation)) {
            log::error!("freeing memory failed: {error}");
        }
    }
}

fn needs_flushing(flags: Flags) -> bool {
    flags.contains(Flags::HOST_VISIBLE) && !flags.contains(Flags::HOST_COHERENT)
}

fn atom(device: &Device) -> u64 {
    device.adapter.properties.limits.non_coherent_atom_size
}
