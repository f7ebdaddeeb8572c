//! The fixed-function state of a draw. Each enum has the values of its Vulkan twin.

use ash::vk;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

impl Rect {
    pub fn of_size([width, height]: [u32; 2]) -> Self {
        Self { x: 0, y: 0, width: width as i32, height: height as i32 }
    }

    /// The part of an image of `size` that a scissor lets through.
    pub fn visible(size: [u32; 2], scissor: Option<Self>) -> Self {
        let Some(scissor) = scissor else { return Self::of_size(size) };
        let clip = |start: i32, length: i32, limit: u32| {
            let [from, to] = [start, start.saturating_add(length.max(0))].map(|edge| edge.clamp(0, limit as i32));
            (from, to - from)
        };
        let ((x, width), (y, height)) =
            (clip(scissor.x, scissor.width, size[0]), clip(scissor.y, scissor.height, size[1]));
        Self { x, y, width, height }
    }

    /// The same place in an image of `height`, measured from its other edge.
    pub fn flipped(self, height: u32) -> Self {
        Self { y: (height as i32).saturating_sub(self.y).saturating_sub(self.height), ..self }
    }

    pub fn is_empty(self) -> bool {
        self.width <= 0 || self.height <= 0
    }

    pub fn to_vk(self) -> vk::Rect2D {
        vk::Rect2D {
            offset: vk::Offset2D { x: self.x, y: self.y },
            extent: vk::Extent2D { width: self.width as u32, height: self.height as u32 },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Face {
    Front = 1,
    Back,
    Both,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessOrEqual,
    Greater,
    NotEqual,
    GreaterOrEqual,
    #[default]
    Always,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum StencilOp {
    #[default]
    Keep,
    Zero,
    Replace,
    Increment,
    Decrement,
    Invert,
    IncrementWrap,
    DecrementWrap,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BlendOp {
    #[default]
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    DestinationColor,
    OneMinusDestinationColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    DestinationAlpha,
    OneMinusDestinationAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    SourceAlphaSaturate,
}

macro_rules! same_values {
    ($($ours:ty => $theirs:ty),*) => {$(
        impl From<$ours> for $theirs {
            fn from(value: $ours) -> Self {
                Self::from_raw(value as _)
            }
        }
    )*};
}
same_values! {
    Face => vk::CullModeFlags, Compare => vk::CompareOp, StencilOp => vk::StencilOp, BlendOp => vk::BlendOp,
    BlendFactor => vk::BlendFactor
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StencilFace {
    pub compare: Compare,
    pub reference: u8,
    pub read_mask: u8,
    pub write_mask: u8,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Equation {
    pub op: BlendOp,
    pub source: BlendFactor,
    pub destination: BlendFactor,
}

impl Default for Equation {
    /// The source replaces the destination.
    fn default() -> Self {
        Self { op: BlendOp::Add, source: BlendFactor::One, destination: BlendFactor::Zero }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Blend {
    pub color: Equation,
    pub alpha: Equation,
}

impl Blend {
    /// Whether it reads the blend colour.
    pub(super) fn has_constant(&self) -> bool {
        use BlendFactor::{ConstantAlpha, ConstantColor, OneMinusConstantAlpha, OneMinusConstantColor};
        let factors = [self.color.source, self.color.destination, self.alpha.source, self.alpha.destination];
        factors
            .iter()
            .any(|it| matches!(it, ConstantColor | OneMinusConstantColor | ConstantAlpha | OneMinusConstantAlpha))
    }
}

/// The part of the fixed-function state that changes most often. It is small enough to travel inside a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modes {
    pub cull: Option<Face>,
    pub front_is_ccw: bool,
    pub depth_test: Option<Compare>,
    pub depth_write: bool,
    pub blend: Option<Blend>,
    /// Red is bit 0, and alpha bit 3.
    pub color_mask: u8,
    pub alpha_to_coverage: bool,
    pub discard: bool,
    pub primitive_restart: bool,
}

impl Modes {
    pub const ALL_COLORS: u8 = 0b1111;
    pub const ALPHA: u8 = 0b1000;
}

impl Default for Modes {
    /// Those of a new context.
    fn default() -> Self {
        Self {
            cull: None,
            front_is_ccw: true,
            depth_test: None,
            depth_write: true,
            blend: None,
            color_mask: Self::ALL_COLORS,
            alpha_to_coverage: false,
            discard: false,
            primitive_restart: false,
        }
    }
}

/// The rest of the fixed-function state. A test whose buffer the target lacks is ignored, and values beyond the
/// device's limits are clamped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FixedState {
    pub viewport: Rect,
    pub depth_range: [f32; 2],
    pub scissor: Option<Rect>,
    /// Front, then back.
    pub stencil: Option<[StencilFace; 2]>,
    /// Factor, then units.
    pub polygon_offset: Option<[f32; 2]>,
    pub line_width: f32,
    pub blend_color: [f32; 4],
    /// The sample coverage, and whether it is inverted.
    pub coverage: Option<(f32, bool)>,
}

impl Default for FixedState {
    /// The state of a new context.
    fn default() -> Self {
        Self {
            viewport: Rect::default(),
            depth_range: [0.0, 1.0],
            scissor: None,
            stencil: None,
            polygon_offset: None,
            line_width: 1.0,
            blend_color: [0.0; 4],
            coverage: None,
        }
    }
}
