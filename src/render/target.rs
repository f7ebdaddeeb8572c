//! The set of attachments that a draw or a clear goes to.

use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk;

use super::{MAX_COLORS, Rect, View};

pub struct Target {
    /// By draw buffer, without the absent ones at the end.
    pub(super) colors: ArrayVec<Option<Arc<View>>, MAX_COLORS>,
    pub(super) depth: Option<Arc<View>>,
    pub(super) stencil: Option<Arc<View>>,
    pub(super) size: [u32; 2],
    pub(super) formats: TargetFormats,
    pub(super) is_top_down: bool,
}

/// The part of a target that a pipeline depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct TargetFormats {
    pub colors: [vk::Format; MAX_COLORS],
    pub kinds: [Option<essl::ScalarKind>; MAX_COLORS],
    pub color_count: usize,
    pub depth: vk::Format,
    pub stencil: vk::Format,
    pub samples: u32,
}

impl TargetFormats {
    pub fn has_depth_or_stencil(&self) -> bool {
        [self.depth, self.stencil] != [vk::Format::UNDEFINED; 2]
    }

    /// Whether a program's output has an attachment of its type.
    pub fn accepts(&self, output: &essl::Location) -> bool {
        self.kinds.get(output.location as usize) == Some(&Some(output.kind))
    }
}

impl Target {
    /// `depth` and `stencil`, if both are given, show the same plane.
    pub fn new(
        colors: [Option<Arc<View>>; MAX_COLORS],
        depth: Option<Arc<View>>,
        stencil: Option<Arc<View>>,
        size: [u32; 2],
        samples: u32,
    ) -> Arc<Self> {
        // Vulkan wants the very same view for both.
        let stencil = stencil.map(|own| depth.clone().unwrap_or(own));
        let format = |view: &Option<Arc<View>>| view.as_ref().map(|view| view.image().stored.raw).unwrap_or_default();
        let formats = TargetFormats {
            colors: colors.each_ref().map(format),
            kinds: colors.each_ref().map(|view| view.as_ref().map(|view| view.kind)),
            color_count: colors.iter().rposition(Option::is_some).map_or(0, |last| last + 1),
            depth: format(&depth),
            stencil: format(&stencil),
            samples: samples.max(1),
        };
        let is_top_down = colors.iter().chain([&depth, &stencil]).flatten().any(|view| view.image().is_top_down());
        let colors = colors.into_iter().take(formats.color_count).collect();
        Arc::new(Self { colors, depth, stencil, size, formats, is_top_down })
    }

    /// The scale and the shift between GL's y and Vulkan's, which are the same both ways.
    pub(super) fn orientation(&self) -> [f32; 2] {
        if self.is_top_down { [-1.0, self.size[1] as f32] } else { [1.0, 0.0] }
    }

    /// Vulkan's rectangle for one of GL's.
    pub(super) fn orient(&self, rect: Rect) -> Rect {
        if self.is_top_down { rect.flipped(self.size[1]) } else { rect }
    }

    /// Each attachment once.
    pub(super) fn views(&self) -> impl Iterator<Item = &Arc<View>> {
        self.colors.iter().flatten().chain(self.depth.as_ref().or(self.stencil.as_ref()))
    }

    /// Whether a pass on `self` can go on with `other`.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        let plane = |view: &Arc<View>| (Arc::as_ptr(view.image()), view.level(), view.layer());
        self.size == other.size && self.formats == other.formats && self.views().map(plane).eq(other.views().map(plane))
    }

    /// Whether sampling `texture` would read a level that is being drawn to.
    pub(super) fn feeds_back(&self, texture: &View) -> bool {
        self.views().any(|view| Arc::ptr_eq(view.image(), texture.image()) && texture.levels().contains(&view.level()))
    }
}
