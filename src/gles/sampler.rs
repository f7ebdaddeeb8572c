//! Sampling parameters, which textures and sampler objects both have.

use std::sync::Arc;

use super::Context;
use super::capabilities::TEXTURE_UNITS;
use super::enums::{CompareMode, MinFilter};
use super::error::{Result, ensure, error, unknown_parameter};
use super::extensions::Features;
use super::share::{Ref, Shared, unbind};
use super::token as gl;
use super::value::Value;
use crate::render::{Compare, Dirty, Filter, Gpu, Sampler, SamplerInfo, Wrap};

pub struct Sampling {
    parameters: Parameters,
    /// The device's samplers for these parameters: for plain lookups, and for shadow lookups.
    resolved: [Option<Arc<Sampler>>; 2],
}

#[derive(Clone, Copy, PartialEq)]
struct Parameters {
    min: MinFilter,
    mag: Filter,
    wrap: [Wrap; 3],
    lod: [f32; 2],
    compare_mode: CompareMode,
    compare: Compare,
    anisotropy: f32,
}

impl MinFilter {
    /// The filter within a level, and that between levels.
    fn split(self) -> (Filter, Option<Filter>) {
        match self {
            Self::Nearest => (Filter::Nearest, None),
            Self::Linear => (Filter::Linear, None),
            Self::NearestMipNearest => (Filter::Nearest, Some(Filter::Nearest)),
            Self::NearestMipLinear => (Filter::Nearest, Some(Filter::Linear)),
            Self::LinearMipNearest => (Filter::Linear, Some(Filter::Nearest)),
            Self::LinearMipLinear => (Filter::Linear, Some(Filter::Linear)),
        }
    }
}

impl Default for Sampling {
    fn default() -> Self {
        Self::new(MinFilter::NearestMipLinear, Wrap::Repeat)
    }
}

impl Sampling {
    pub fn new(min: MinFilter, wrap: Wrap) -> Self {
        let parameters = Parameters {
            min,
            mag: Filter::Linear,
            wrap: [wrap; 3],
            lod: [-1000.0, 1000.0],
            compare_mode: CompareMode::Off,
            compare: Compare::LessOrEqual,
            anisotropy: 1.0,
        };
        Self { parameters, resolved: [None, None] }
    }

    #[inline]
    pub fn uses_mipmaps(&self) -> bool {
        !matches!(self.parameters.min, MinFilter::Nearest | MinFilter::Linear)
    }

    /// Whether any lookup blends texels.
    pub fn interpolates(&self) -> bool {
        self.parameters.mag == Filter::Linear
            || !matches!(self.parameters.min, MinFilter::Nearest | MinFilter::NearestMipNearest)
    }

    pub fn compares(&self) -> bool {
        self.parameters.compare_mode == CompareMode::Reference
    }

    #[inline]
    pub fn resolved(&self, shadow: bool) -> Option<&Arc<Sampler>> {
        self.resolved[usize::from(shadow)].as_ref()
    }

    /// The shader decides whether a lookup compares: GL leaves a mismatch undefined, and Vulkan forbids it.
    pub fn resolve(&mut self, gpu: &Arc<Gpu>, shadow: bool) -> Result {
        if self.resolved(shadow).is_none() {
            let Parameters { min, mag, wrap, lod, compare, anisotropy, .. } = self.parameters;
            let (min, mip) = min.split();
            let anisotropy = if self.interpolates() { anisotropy } else { 1.0 };
            let info = SamplerInfo { mag, min, mip, wrap, lod, compare: shadow.then_some(compare), anisotropy };
            self.resolved[usize::from(shadow)] = Some(Sampler::get(gpu, &info)?);
        }
        Ok(())
    }

    /// Returns whether anything changed.
    pub fn set(&mut self, gpu: &Gpu, parameter: u32, value: Value) -> Result<bool> {
        let mut new = self.parameters;
        match parameter {
            gl::TEXTURE_MIN_FILTER => new.min = value.decode()?,
            gl::TEXTURE_MAG_FILTER => new.mag = value.decode()?,
            gl::TEXTURE_WRAP_S => new.wrap[0] = value.decode()?,
            gl::TEXTURE_WRAP_T => new.wrap[1] = value.decode()?,
            gl::TEXTURE_WRAP_R => new.wrap[2] = value.decode()?,
            gl::TEXTURE_MIN_LOD => new.lod[0] = value.float(),
            gl::TEXTURE_MAX_LOD => new.lod[1] = value.float(),
            gl::TEXTURE_COMPARE_MODE => new.compare_mode = value.decode()?,
            gl::TEXTURE_COMPARE_FUNC => new.compare = value.decode()?,
            gl::TEXTURE_MAX_ANISOTROPY_EXT => {
                let limit = gpu.limits().anisotropy.ok_or_else(|| unknown_parameter(parameter))?;
                ensure!(value.float() >= 1.0, InvalidValue, "the anisotropy is less than 1");
                new.anisotropy = value.float().min(limit);
            }
            _ => return Err(unknown_parameter(parameter)),
        }
        let changed = new != self.parameters;
        if changed {
            *self = Self { parameters: new, resolved: [None, None] };
        }
        Ok(changed)
    }

    pub fn get(&self, features: Features, parameter: u32) -> Result<Value> {
        let it = &self.parameters;
        Ok(match parameter {
            gl::TEXTURE_MIN_FILTER => it.min.into(),
            gl::TEXTURE_MAG_FILTER => it.mag.into(),
            gl::TEXTURE_WRAP_S => it.wrap[0].into(),
            gl::TEXTURE_WRAP_T => it.wrap[1].into(),
            gl::TEXTURE_WRAP_R => it.wrap[2].into(),
            gl::TEXTURE_MIN_LOD => it.lod[0].into(),
            gl::TEXTURE_MAX_LOD => it.lod[1].into(),
            gl::TEXTURE_COMPARE_MODE => it.compare_mode.into(),
            gl::TEXTURE_COMPARE_FUNC => it.compare.into(),
            gl::TEXTURE_MAX_ANISOTROPY_EXT if features.contains(Features::ANISOTROPY) => it.anisotropy.into(),
            _ => return Err(unknown_parameter(parameter)),
        })
    }
}

impl Shared {
    fn sampler(&self, name: u32) -> Result<Ref<Sampling>> {
        self.samplers.get(name).cloned().ok_or_else(|| error!(InvalidOperation, "{name} is not a sampler"))
    }
}

impl Context {
    pub fn generate_sampler(&mut self, shared: &mut Shared) -> u32 {
        shared.samplers.create(|name| shared.key.create(name, Sampling::default()))
    }

    pub fn is_sampler(&self, shared: &Shared, name: u32) -> bool {
        shared.samplers.contains(name)
    }

    pub fn delete_sampler(&mut self, shared: &mut Shared, name: u32) {
        if let Some(sampler) = shared.samplers.remove(name) {
            self.units.all.iter_mut().for_each(|unit| unbind(&mut unit.sampler, &sampler));
            self.dirty |= Dirty::TEXTURES;
        }
    }

    pub fn bind_sampler(&mut self, shared: &Shared, unit: u32, name: u32) -> Result {
        ensure!((unit as usize) < TEXTURE_UNITS, InvalidValue, "there is no texture unit {unit}");
        self.units.all[unit as usize].sampler = (name != 0).then(|| shared.sampler(name)).transpose()?;
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    pub fn set_sampler(&mut self, shared: &mut Shared, name: u32, parameter: u32, value: Value) -> Result {
        if shared.sampler(name)?.get_mut(&mut shared.key).set(&self.gpu, parameter, value)? {
            self.changed(shared, Dirty::TEXTURES);
        }
        Ok(())
    }

    pub fn get_sampler(&self, shared: &Shared, name: u32, parameter: u32) -> Result<Value> {
        shared.sampler(name)?.get(&shared.key).get(self.capabilities.features, parameter)
    }
}
