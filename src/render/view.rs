//! Views of images, for sampling and for drawing.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::usage::{Id, LastUse};
use super::{Image, Result, Shape, formats};
use crate::format::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

impl Channel {
    pub const IDENTITY: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];

    fn to_vk(self) -> vk::ComponentSwizzle {
        use vk::ComponentSwizzle as S;
        [S::R, S::G, S::B, S::A, S::ZERO, S::ONE][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ViewInfo {
    pub shape: Shape,
    pub first_level: u32,
    pub levels: u32,
    /// The face, layer or slice that a flat view shows.
    pub layer: u32,
    /// Applied to the colour that GL would read from the format.
    pub swizzle: [Channel; 4],
}

impl ViewInfo {
    pub fn flat(level: u32, layer: u32) -> Self {
        Self { shape: Shape::Flat, first_level: level, levels: 1, layer, swizzle: Channel::IDENTITY }
    }
}

pub struct View {
    image: Arc<Image>,
    info: ViewInfo,
    /// Null where Vulkan cannot sample the image as it is. A draw then samples a copy.
    pub(super) raw: vk::ImageView,
    pub(super) aspects: vk::ImageAspectFlags,
    /// What a shader gets from it, or must write to it.
    pub(super) kind: essl::ScalarKind,
    pub(super) id: Id,
    pub(super) last_use: LastUse,
}

impl View {
    /// Of an image with depth and stencil, this shows the depth.
    pub fn sampled(image: &Arc<Image>, info: &ViewInfo) -> Result<Arc<Self>> {
        let aspects = formats::aspects(image.info().format);
        let aspect = if image.info().format.has_depth() { vk::ImageAspectFlags::DEPTH } else { aspects };
        Self::sampled_aspect(image, info, aspect)
    }

    pub(super) fn sampled_aspect(
        image: &Arc<Image>,
        info: &ViewInfo,
        aspect: vk::ImageAspectFlags,
    ) -> Result<Arc<Self>> {
        let is_slice = image.info().shape == Shape::Volume && info.shape != Shape::Volume;
        let stored = formats::read_swizzle(image.info().format);
        let swizzle = info.swizzle.map(|channel| stored.get(channel as usize).copied().unwrap_or(channel));
        Self::new(image, info, aspect, (image.rests_sampled() && !is_slice).then_some(swizzle))
    }

    pub fn attachment(image: &Arc<Image>, level: u32, layer: u32) -> Result<Arc<Self>> {
        Self::new(image, &ViewInfo::flat(level, layer), image.stored.aspects(), Some(Channel::IDENTITY))
    }

    /// Without a swizzle no Vulkan view is made.
    fn new(
        image: &Arc<Image>,
        info: &ViewInfo,
        aspects: vk::ImageAspectFlags,
        swizzle: Option<[Channel; 4]>,
    ) -> Result<Arc<Self>> {
        let (view_type, layer, layers) = match info.shape {
            Shape::Flat => (vk::ImageViewType::TYPE_2D, info.layer, 1),
            Shape::Cube => (vk::ImageViewType::CUBE, 0, 6),
            Shape::Array => (vk::ImageViewType::TYPE_2D_ARRAY, 0, image.info().layers()),
            Shape::Volume => (vk::ImageViewType::TYPE_3D, 0, 1),
        };
        let create = |swizzle: [Channel; 4]| {
            let [r, g, b, a] = swizzle.map(Channel::to_vk);
            let range = image.levels(info.first_level..info.first_level + info.levels);
            let create = vk::ImageViewCreateInfo::default()
                .image(image.raw)
                .view_type(view_type)
                .format(image.stored.raw)
                .components(vk::ComponentMapping { r, g, b, a })
                .subresource_range(range.aspect_mask(aspects).base_array_layer(layer).layer_count(layers));
            // SAFETY: callers name only levels and layers that the image has.
            image.device.check(unsafe { image.device.raw.create_image_view(&create, None) })
        };
        let raw = swizzle.map(create).transpose()?.unwrap_or_default();
        let kind = match image.info().format.kind() {
            _ if aspects == vk::ImageAspectFlags::STENCIL => essl::ScalarKind::Uint,
            Kind::Int => essl::ScalarKind::Int,
            Kind::Uint => essl::ScalarKind::Uint,
            Kind::Unorm | Kind::Snorm | Kind::Float => essl::ScalarKind::Float,
        };
        Ok(Arc::new(Self {
            image: image.clone(),
            info: *info,
            raw,
            aspects,
            kind,
            id: Id::unique(),
            last_use: LastUse::default(),
        }))
    }

    pub fn image(&self) -> &Arc<Image> {
        &self.image
    }

    pub fn info(&self) -> &ViewInfo {
        &self.info
    }

    pub fn level(&self) -> u32 {
        self.info.first_level
    }

    pub fn layer(&self) -> u32 {
        self.info.layer
    }

    pub(super) fn levels(&self) -> Range<u32> {
        self.info.first_level..self.info.first_level + self.info.levels
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // SAFETY: no batch holds it any more, and a null handle is ignored.
        unsafe { self.image.device.raw.destroy_image_view(self.raw, None) };
    }
}
