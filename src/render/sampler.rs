//! Samplers. A device allows only a few thousand, so equal ones are shared.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::usage::{Id, LastUse};
use super::{Compare, Gpu, Result};
use crate::vulkan::Device;

/// With more than this many, those that nothing uses are destroyed.
const CACHED: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SamplerInfo {
    pub mag: Filter,
    pub min: Filter,
    pub mip: Option<Filter>,
    pub wrap: [Wrap; 3],
    /// The least and the greatest level of detail.
    pub lod: [f32; 2],
    pub compare: Option<Compare>,
    pub anisotropy: f32,
}

impl SamplerInfo {
    pub(super) fn clamped(filter: Filter) -> Self {
        Self {
            mag: filter,
            min: filter,
            mip: None,
            wrap: [Wrap::Clamp; 3],
            lod: [0.0, 1.0],
            compare: None,
            anisotropy: 1.0,
        }
    }

    fn key(&self) -> Key {
        let numbers = [self.lod[0], self.lod[1], self.anisotropy].map(f32::to_bits);
        ([Some(self.mag), Some(self.min), self.mip], self.wrap, self.compare, numbers)
    }
}

type Key = ([Option<Filter>; 3], [Wrap; 3], Option<Compare>, [u32; 3]);

#[derive(Default)]
pub(super) struct Samplers(Mutex<FxHashMap<Key, Arc<Sampler>>>);

pub struct Sampler {
    pub(super) raw: vk::Sampler,
    pub(super) info: SamplerInfo,
    pub(super) id: Id,
    pub(super) last_use: LastUse,
    device: Arc<Device>,
}

impl Sampler {
    /// This takes a lock, so callers keep the result.
    pub fn get(gpu: &Arc<Gpu>, info: &SamplerInfo) -> Result<Arc<Self>> {
        let mut samplers = gpu.samplers.0.lock();
        if let Some(sampler) = samplers.get(&info.key()) {
            return Ok(sampler.clone());
        }
        if samplers.len() >= CACHED {
            samplers.retain(|_, sampler| Arc::strong_count(sampler) > 1);
        }
        let sampler = Self::new(gpu, info)?;
        samplers.insert(info.key(), sampler.clone());
        Ok(sampler)
    }

    fn new(gpu: &Gpu, info: &SamplerInfo) -> Result<Arc<Self>> {
        let [u, v, w] = info.wrap.map(|wrap| vk::SamplerAddressMode::from_raw(wrap as i32));
        // Without mipmaps a level of detail just above 0 still chooses between the two filters.
        let highest = if info.mip.is_some() { vk::LOD_CLAMP_NONE } else { 0.25 };
        let [least, greatest] = info.lod.map(|lod| if lod > 0.0 { lod.min(highest) } else { 0.0 });
        let anisotropy = info.anisotropy.min(gpu.limits().anisotropy.unwrap_or(1.0));
        let create = vk::SamplerCreateInfo::default()
            .mag_filter(vk::Filter::from_raw(info.mag as i32))
            .min_filter(vk::Filter::from_raw(info.min as i32))
            .mipmap_mode(vk::SamplerMipmapMode::from_raw(info.mip.unwrap_or(Filter::Nearest) as i32))
            .address_mode_u(u)
            .address_mode_v(v)
            .address_mode_w(w)
            .min_lod(least.min(greatest))
            .max_lod(least.max(greatest))
            .compare_enable(info.compare.is_some())
            .compare_op(info.compare.unwrap_or(Compare::Never).into())
            .anisotropy_enable(anisotropy > 1.0)
            .max_anisotropy(anisotropy);
        let device = gpu.device();
        // SAFETY: every value is within the device's limits.
        let raw = device.check(unsafe { device.raw.create_sampler(&create, None) })?;
        Ok(Arc::new(Self { raw, info: *info, id: Id::unique(), last_use: LastUse::default(), device: device.clone() }))
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        // SAFETY: no batch holds it any more.
        unsafe { self.device.raw.destroy_sampler(self.raw, None) };
    }
}
