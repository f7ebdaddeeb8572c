//! Texture objects: their bindings, their parameters, and what shaders see of them.

mod define;
mod external;
mod levels;
mod siblings;

use std::ops::Range;
use std::sync::Arc;

pub use external::StreamTexture;
pub use levels::{Allocator, Level};
pub use siblings::{ExportError, ExportTarget, TexImageBinding};

use self::levels::Levels;
use super::Context;
use super::capabilities::TEXTURE_UNITS;
use super::enums::{MinFilter, TextureKind};
use super::error::{Result, ensure};
use super::extensions::Features;
use super::formats::InternalFormat;
use super::sampler::Sampling;
use super::share::{Key, Ref, Shared};
use super::token as gl;
use super::value::Value;
use crate::render::{Channel, Dirty, Sampler, View, ViewInfo, Wrap};
use crate::stream::Attachment;

const KINDS: [TextureKind; 5] =
    [TextureKind::Flat, TextureKind::Cube, TextureKind::Volume, TextureKind::Array, TextureKind::External];

pub struct Texture {
    pub kind: TextureKind,
    pub levels: Levels,
    sampling: Sampling,
    swizzle: [Channel; 4],
    base_level: u32,
    max_level: u32,
    immutable_levels: Option<u32>,
    sampled: Sampled,
    /// The stream that it is the consumer of.
    stream: Option<Attachment>,
}

/// What is known of a texture for sampling.
enum Sampled {
    Unknown,
    Incomplete,
    /// The view has all mipmaps if they are complete, as `textureSize` sees them whatever the filter.
    Complete {
        view: Arc<View>,
        filtering: Filtering,
        mipmapped: bool,
    },
}

/// When the format of a texture allows linear filters (ES 3.0, section 3.8.13).
#[derive(Clone, Copy)]
enum Filtering {
    Always,
    WhenComparing,
    Never,
}

impl Filtering {
    fn of(format: InternalFormat, features: Features) -> Self {
        match format.storage().has_depth() {
            true if format.is_sized() => Self::WhenComparing,
            _ if format.is_filterable(features) => Self::Always,
            _ => Self::Never,
        }
    }

    #[inline]
    fn allows(self, sampling: &Sampling) -> bool {
        match self {
            Self::Always => true,
            Self::WhenComparing => sampling.compares() || !sampling.interpolates(),
            Self::Never => !sampling.interpolates(),
        }
    }
}

impl Texture {
    fn new(kind: TextureKind) -> Self {
        let external = kind == TextureKind::External;
        Self {
            kind,
            levels: Levels::new(kind),
            sampling: if external { Sampling::new(MinFilter::Linear, Wrap::Clamp) } else { Sampling::default() },
            swizzle: [Channel::Red, Channel::Green, Channel::Blue, Channel::Alpha],
            base_level: 0,
            max_level: 1000,
            immutable_levels: None,
            sampled: Sampled::Unknown,
            stream: None,
        }
    }

    /// The levels, for a change that the view will not survive.
    fn levels_mut(&mut self) -> &mut Levels {
        self.sampled = Sampled::Unknown;
        &mut self.levels
    }

    /// The base and maximum levels in effect (ES 3.0, section 3.8.10).
    fn level_bounds(&self) -> (u32, u32) {
        let Some(levels) = self.immutable_levels else { return (self.base_level, self.max_level) };
        let base = self.base_level.min(levels - 1);
        (base, self.max_level.clamp(base, levels - 1))
    }

    /// The levels that sampling may reach, if the base level has pixels.
    fn level_range(&self, mipmapped: bool) -> Option<Range<u32>> {
        let (base, max) = self.level_bounds();
        let size = self.levels.get(0, base).filter(|level| level.plane.is_some())?.size;
        let end = if mipmapped { (base + self.levels.chain_length(size)).min(max + 1) } else { base + 1 };
        (base < end).then_some(base..end)
    }

    /// Those levels, if they are all defined and agree.
    fn complete_range(&self, mipmapped: bool) -> Option<Range<u32>> {
        self.level_range(mipmapped).filter(|range| self.levels.are_consistent(range.clone()))
    }

    /// Whether a framebuffer may use this level: those above the base need the whole chain (ES 3.0, section 4.4.4.1).
    pub fn is_attachable(&self, level: u32) -> bool {
        self.immutable_levels.is_some() || level <= self.base_level || self.complete_range(true).is_some()
    }

    /// Makes the view that shaders use. Returns whether levels moved for it.
    fn resolve(&mut self, allocator: &mut Allocator, features: Features) -> Result<bool> {
        let mipmapped = self.complete_range(true).is_some();
        let Some(range) = self.complete_range(mipmapped) else {
            self.sampled = Sampled::Incomplete;
            return Ok(false);
        };
        let scattered = !self.levels.are_together(range.clone());
        if scattered {
            self.levels_mut().gather(allocator, range.clone())?;
        }
        if let Some(Level { format, plane: Some(plane), .. }) = self.levels.get(0, range.start) {
            let swizzle = self.swizzle.map(|channel| match channel {
                Channel::Alpha if format.hides_alpha() => Channel::One,
                // GL_OES_depth_texture reads depth as luminance.
                Channel::Green | Channel::Blue if format.storage().has_depth() && !format.is_sized() => Channel::Red,
                _ => channel,
            });
            let (shape, levels) = (self.levels.shape(), range.len() as u32);
            let info = ViewInfo { shape, first_level: plane.level, levels, layer: plane.layer, swizzle };
            let view = View::sampled(&plane.image, &info)?;
            self.sampled = Sampled::Complete { view, filtering: Filtering::of(*format, features), mipmapped };
        }
        Ok(scattered)
    }

    /// Returns what the change makes stale.
    fn set(&mut self, context: &Context, parameter: u32, value: Value) -> Result<Change> {
        let external = self.kind == TextureKind::External;
        let level = || {
            ensure!(value.int() >= 0, InvalidValue, "a level cannot be negative");
            Ok(value.int().min(i32::MAX.into()) as u32)
        };
        let before = (self.base_level, self.max_level, self.swizzle);
        match parameter {
            gl::TEXTURE_BASE_LEVEL => {
                ensure!(!external || level()? == 0, InvalidOperation, "an external texture has only level 0");
                self.base_level = level()?;
            }
            gl::TEXTURE_MAX_LEVEL => self.max_level = level()?,
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                self.swizzle[(parameter - gl::TEXTURE_SWIZZLE_R) as usize] = value.decode()?;
            }
            _ => {
                let allowed = match parameter {
                    gl::TEXTURE_MIN_FILTER => matches!(value.int() as u32, gl::NEAREST | gl::LINEAR),
                    gl::TEXTURE_WRAP_S | gl::TEXTURE_WRAP_T => value.int() as u32 == gl::CLAMP_TO_EDGE,
                    _ => true,
                };
                ensure!(!external || allowed, InvalidEnum, "an external texture neither repeats nor has mipmaps");
                let changed = self.sampling.set(&context.gpu, parameter, value)?;
                return Ok(if changed { Change::Sampling } else { Change::Nothing });
            }
        }
        if before == (self.base_level, self.max_level, self.swizzle) {
            return Ok(Change::Nothing);
        }
        self.sampled = Sampled::Unknown;
        Ok(Change::Levels)
    }
}

enum Change {
    Nothing,
    Sampling,
    Levels,
}

/// The texture units of a context.
pub struct Units {
    pub all: [Unit; TEXTURE_UNITS],
    pub active: usize,
    /// The textures that name 0 stands for.
    defaults: [Ref<Texture>; KINDS.len()],
}

pub struct Unit {
    textures: [Ref<Texture>; KINDS.len()],
    pub sampler: Option<Ref<Sampling>>,
}

impl Units {
    pub fn new(key: &Key) -> Self {
        let defaults = KINDS.map(|kind| key.create(0, Texture::new(kind)));
        Self { all: std::array::from_fn(|_| Unit { textures: defaults.clone(), sampler: None }), active: 0, defaults }
    }

    pub fn bound(&self, kind: TextureKind) -> &Ref<Texture> {
        &self.all[self.active].textures[kind as usize]
    }
}

impl Unit {
    #[inline]
    fn state<'a>(&'a self, key: &'a Key, kind: TextureKind) -> (&'a Sampled, &'a Sampling) {
        let texture = self.textures[kind as usize].get(key);
        let sampling = self.sampler.as_ref().map_or(&texture.sampling, |sampler| sampler.get(key));
        (&texture.sampled, sampling)
    }

    /// What a shader samples, once `resolve_unit` has run; nothing if the texture is incomplete.
    #[inline]
    pub fn sampled<'a>(
        &'a self,
        key: &'a Key,
        kind: TextureKind,
        shadow: bool,
    ) -> Option<(&'a Arc<View>, &'a Arc<Sampler>)> {
        match self.state(key, kind) {
            (Sampled::Complete { view, filtering, mipmapped }, sampling)
                if filtering.allows(sampling) && (*mipmapped || !sampling.uses_mipmaps()) =>
            {
                Some((view, sampling.resolved(shadow)?))
            }
            _ => None,
        }
    }

    #[inline]
    pub fn is_resolved(&self, key: &Key, kind: TextureKind, shadow: bool) -> bool {
        let (view, sampling) = self.state(key, kind);
        !matches!(view, Sampled::Unknown) && sampling.resolved(shadow).is_some()
    }
}

impl Context {
    /// Makes the view and the sampler for one of a unit's textures.
    #[cold]
    pub(super) fn resolve_unit(&mut self, shared: &mut Shared, unit: usize, kind: TextureKind, shadow: bool) -> Result {
        let unit = &self.units.all[unit];
        let texture = unit.textures[kind as usize].clone();
        let sampling = match &unit.sampler {
            Some(sampler) => sampler.get_mut(&mut shared.key),
            None => &mut texture.get_mut(&mut shared.key).sampling,
        };
        sampling.resolve(&self.gpu, shadow)?;
        let features = self.capabilities.features;
        let texture = texture.get_mut(&mut shared.key);
        if matches!(texture.sampled, Sampled::Unknown) {
            let moved = texture.resolve(&mut self.allocator(), features);
            if !matches!(moved, Ok(false)) {
                self.images_changed(shared);
            }
            moved?;
        }
        Ok(())
    }

    pub fn set_active_texture(&mut self, token: u32) -> Result {
        let unit = token.wrapping_sub(gl::TEXTURE0) as usize;
        ensure!(unit < TEXTURE_UNITS, InvalidEnum, "{token:#06x} is not a texture unit");
        self.units.active = unit;
        Ok(())
    }

    pub fn generate_texture(&mut self, shared: &mut Shared) -> u32 {
        shared.textures.generate()
    }

    pub fn is_texture(&self, shared: &Shared, name: u32) -> bool {
        shared.textures.contains(name)
    }

    pub fn delete_texture(&mut self, shared: &mut Shared, name: u32) {
        let Some(texture) = shared.textures.remove(name) else { return };
        let kind = texture.get(&shared.key).kind as usize;
        for unit in self.units.all.iter_mut().filter(|unit| Arc::ptr_eq(&unit.textures[kind], &texture)) {
            unit.textures[kind] = self.units.defaults[kind].clone();
        }
        self.framebuffers.detach(|attachment| attachment.is_texture(&texture));
        self.dirty |= Dirty::TEXTURES;
    }

    #[inline]
    pub fn bind_texture(&mut self, shared: &mut Shared, kind: TextureKind, name: u32) -> Result {
        let named = shared.textures.bind(name, || shared.key.create(name, Texture::new(kind)));
        let texture = named.unwrap_or(&self.units.defaults[kind as usize]);
        let binding = &mut self.units.all[self.units.active].textures[kind as usize];
        if !Arc::ptr_eq(binding, texture) {
            let own = texture.get(&shared.key).kind;
            ensure!(own == kind, InvalidOperation, "texture {name} is of the kind {own:?}, not {kind:?}");
            *binding = texture.clone();
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    pub fn set_texture(&mut self, shared: &mut Shared, kind: TextureKind, parameter: u32, value: Value) -> Result {
        match self.units.bound(kind).get_mut(&mut shared.key).set(self, parameter, value)? {
            Change::Nothing => {}
            Change::Sampling => self.changed(shared, Dirty::TEXTURES),
            Change::Levels => self.images_changed(shared),
        }
        Ok(())
    }

    pub fn get_texture(&self, shared: &Shared, kind: TextureKind, parameter: u32) -> Result<Value> {
        let texture = self.units.bound(kind).get(&shared.key);
        Ok(match parameter {
            gl::TEXTURE_BASE_LEVEL => texture.base_level.into(),
            gl::TEXTURE_MAX_LEVEL => texture.max_level.into(),
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                texture.swizzle[(parameter - gl::TEXTURE_SWIZZLE_R) as usize].into()
            }
            gl::TEXTURE_IMMUTABLE_FORMAT => texture.immutable_levels.is_some().into(),
            gl::TEXTURE_IMMUTABLE_LEVELS => texture.immutable_levels.unwrap_or(0).into(),
            gl::REQUIRED_TEXTURE_IMAGE_UNITS_OES if kind == TextureKind::External => 1.into(),
            _ => texture.sampling.get(self.capabilities.features, parameter)?,
        })
    }
}
