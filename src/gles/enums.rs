//! Typed enums for GL's tokens.

use super::error::{Result, error};
use super::token as gl;
use crate::render::{
    BlendFactor, BlendOp, Channel, Compare, Component, Face, Filter, IndexType, Mode, StencilOp, Wrap,
};

/// An enum whose values have GL tokens.
pub trait Token: Copy {
    /// Fails with `GL_INVALID_ENUM`.
    fn decode(token: u32) -> Result<Self>;
    fn token(self) -> u32;
}

/// Gives tokens to the variants of enums. A token after `|` is accepted too.
macro_rules! tokens {
    ($($name:ty, $what:literal { $($variant:ident = $token:ident $(| $alias:ident)?),* $(,)? })*) => {$(
        impl Token for $name {
            #[inline]
            fn decode(token: u32) -> Result<Self> {
                match token {
                    $(gl::$token $(| gl::$alias)? => Ok(Self::$variant),)*
                    _ => Err(error!(InvalidEnum, "{token:#06x} is not {}", $what)),
                }
            }

            fn token(self) -> u32 {
                match self {
                    $(Self::$variant => gl::$token,)*
                }
            }
        }
    )*};
}

/// Declares enums along with their tokens.
macro_rules! enums {
    ($($name:ident, $what:literal { $($variant:ident = $token:ident $(| $alias:ident)?),* $(,)? })*) => {$(
        #[doc = concat!("Names ", $what, ".")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($variant,)*
        }
        tokens!($name, $what { $($variant = $token $(| $alias)?),* });
    )*};
}

tokens! {
    Mode, "a primitive mode" {
        Points = POINTS, Lines = LINES, LineLoop = LINE_LOOP, LineStrip = LINE_STRIP,
        Triangles = TRIANGLES, TriangleStrip = TRIANGLE_STRIP, TriangleFan = TRIANGLE_FAN,
    }
    IndexType, "an index type" { U8 = UNSIGNED_BYTE, U16 = UNSIGNED_SHORT, U32 = UNSIGNED_INT }
    Component, "a vertex type" {
        I8 = BYTE, U8 = UNSIGNED_BYTE, I16 = SHORT, U16 = UNSIGNED_SHORT, I32 = INT, U32 = UNSIGNED_INT,
        Fixed = FIXED, F16 = HALF_FLOAT | HALF_FLOAT_OES, F32 = FLOAT,
        I2101010 = INT_2_10_10_10_REV, U2101010 = UNSIGNED_INT_2_10_10_10_REV,
    }
    Face, "a face" { Front = FRONT, Back = BACK, Both = FRONT_AND_BACK }
    Compare, "a comparison" {
        Never = NEVER, Less = LESS, Equal = EQUAL, LessOrEqual = LEQUAL,
        Greater = GREATER, NotEqual = NOTEQUAL, GreaterOrEqual = GEQUAL, Always = ALWAYS,
    }
    StencilOp, "a stencil operation" {
        Keep = KEEP, Zero = ZERO, Replace = REPLACE, Increment = INCR, Decrement = DECR, Invert = INVERT,
        IncrementWrap = INCR_WRAP, DecrementWrap = DECR_WRAP,
    }
    BlendOp, "a blend equation" {
        Add = FUNC_ADD, Subtract = FUNC_SUBTRACT, ReverseSubtract = FUNC_REVERSE_SUBTRACT, Min = MIN, Max = MAX,
    }
    BlendFactor, "a blend factor" {
        Zero = ZERO, One = ONE, SourceAlphaSaturate = SRC_ALPHA_SATURATE,
        SourceColor = SRC_COLOR, OneMinusSourceColor = ONE_MINUS_SRC_COLOR,
        DestinationColor = DST_COLOR, OneMinusDestinationColor = ONE_MINUS_DST_COLOR,
        SourceAlpha = SRC_ALPHA, OneMinusSourceAlpha = ONE_MINUS_SRC_ALPHA,
        DestinationAlpha = DST_ALPHA, OneMinusDestinationAlpha = ONE_MINUS_DST_ALPHA,
        ConstantColor = CONSTANT_COLOR, OneMinusConstantColor = ONE_MINUS_CONSTANT_COLOR,
        ConstantAlpha = CONSTANT_ALPHA, OneMinusConstantAlpha = ONE_MINUS_CONSTANT_ALPHA,
    }
    Filter, "a filter" { Nearest = NEAREST, Linear = LINEAR }
    Wrap, "a wrap mode" { Repeat = REPEAT, Mirror = MIRRORED_REPEAT, Clamp = CLAMP_TO_EDGE }
    Channel, "a swizzle" { Red = RED, Green = GREEN, Blue = BLUE, Alpha = ALPHA, Zero = ZERO, One = ONE }
    essl::Stage, "a shader type" { Vertex = VERTEX_SHADER, Fragment = FRAGMENT_SHADER }
    essl::CaptureMode, "a buffer mode" { Interleaved = INTERLEAVED_ATTRIBS, Separate = SEPARATE_ATTRIBS }
}

enums! {
    Capability, "a capability" {
        Blend = BLEND, CullFace = CULL_FACE, DepthTest = DEPTH_TEST, Dither = DITHER,
        PolygonOffsetFill = POLYGON_OFFSET_FILL, PrimitiveRestart = PRIMITIVE_RESTART_FIXED_INDEX,
        RasterizerDiscard = RASTERIZER_DISCARD, AlphaToCoverage = SAMPLE_ALPHA_TO_COVERAGE,
        SampleCoverage = SAMPLE_COVERAGE, ScissorTest = SCISSOR_TEST, StencilTest = STENCIL_TEST,
        DebugOutput = DEBUG_OUTPUT, DebugOutputSynchronous = DEBUG_OUTPUT_SYNCHRONOUS,
    }
    Winding, "a winding" { Clockwise = CW, CounterClockwise = CCW }
    HintTarget, "a hint target" { Mipmap = GENERATE_MIPMAP_HINT, Derivative = FRAGMENT_SHADER_DERIVATIVE_HINT }
    Hint, "a hint" { Fastest = FASTEST, Nicest = NICEST, DontCare = DONT_CARE }

    BufferTarget, "a buffer target" {
        Array = ARRAY_BUFFER, CopyRead = COPY_READ_BUFFER, CopyWrite = COPY_WRITE_BUFFER,
        PixelPack = PIXEL_PACK_BUFFER, PixelUnpack = PIXEL_UNPACK_BUFFER, Feedback = TRANSFORM_FEEDBACK_BUFFER,
        Uniform = UNIFORM_BUFFER, Element = ELEMENT_ARRAY_BUFFER,
    }
    IndexedTarget, "an indexed buffer target" { Feedback = TRANSFORM_FEEDBACK_BUFFER, Uniform = UNIFORM_BUFFER }
    Usage, "a buffer usage" {
        StreamDraw = STREAM_DRAW, StreamRead = STREAM_READ, StreamCopy = STREAM_COPY,
        StaticDraw = STATIC_DRAW, StaticRead = STATIC_READ, StaticCopy = STATIC_COPY,
        DynamicDraw = DYNAMIC_DRAW, DynamicRead = DYNAMIC_READ, DynamicCopy = DYNAMIC_COPY,
    }

    TextureKind, "a texture target" {
        Flat = TEXTURE_2D, Cube = TEXTURE_CUBE_MAP, Volume = TEXTURE_3D, Array = TEXTURE_2D_ARRAY,
        External = TEXTURE_EXTERNAL_OES,
    }
    Target2D, "the target of a 2D image" {
        PositiveX = TEXTURE_CUBE_MAP_POSITIVE_X, NegativeX = TEXTURE_CUBE_MAP_NEGATIVE_X,
        PositiveY = TEXTURE_CUBE_MAP_POSITIVE_Y, NegativeY = TEXTURE_CUBE_MAP_NEGATIVE_Y,
        PositiveZ = TEXTURE_CUBE_MAP_POSITIVE_Z, NegativeZ = TEXTURE_CUBE_MAP_NEGATIVE_Z, Flat = TEXTURE_2D,
    }
    Target3D, "the target of a 3D image" { Volume = TEXTURE_3D, Array = TEXTURE_2D_ARRAY }
    Storage2D, "the target of 2D storage" { Flat = TEXTURE_2D, Cube = TEXTURE_CUBE_MAP }
    MinFilter, "a minification filter" {
        Nearest = NEAREST, NearestMipNearest = NEAREST_MIPMAP_NEAREST, NearestMipLinear = NEAREST_MIPMAP_LINEAR,
        Linear = LINEAR, LinearMipNearest = LINEAR_MIPMAP_NEAREST, LinearMipLinear = LINEAR_MIPMAP_LINEAR,
    }
    CompareMode, "a comparison mode" { Off = NONE, Reference = COMPARE_REF_TO_TEXTURE }
    PixelFormat, "a pixel format" {
        Red = RED, Rg = RG, Rgb = RGB, Rgba = RGBA, Bgra = BGRA_EXT, Srgb = SRGB_EXT, SrgbAlpha = SRGB_ALPHA_EXT,
        RedInteger = RED_INTEGER, RgInteger = RG_INTEGER, RgbInteger = RGB_INTEGER, RgbaInteger = RGBA_INTEGER,
        Alpha = ALPHA, Luminance = LUMINANCE, LuminanceAlpha = LUMINANCE_ALPHA,
        Depth = DEPTH_COMPONENT, DepthStencil = DEPTH_STENCIL,
    }
    PixelType, "a pixel type" {
        U8 = UNSIGNED_BYTE, I8 = BYTE, U16 = UNSIGNED_SHORT, I16 = SHORT, U32 = UNSIGNED_INT, I32 = INT,
        F16 = HALF_FLOAT | HALF_FLOAT_OES, F32 = FLOAT,
        U565 = UNSIGNED_SHORT_5_6_5, U4444 = UNSIGNED_SHORT_4_4_4_4, U5551 = UNSIGNED_SHORT_5_5_5_1,
        U2101010 = UNSIGNED_INT_2_10_10_10_REV, F101111 = UNSIGNED_INT_10F_11F_11F_REV,
        E5999 = UNSIGNED_INT_5_9_9_9_REV, D24S8 = UNSIGNED_INT_24_8, D32S8 = FLOAT_32_UNSIGNED_INT_24_8_REV,
    }

    FramebufferTarget, "a framebuffer target" { Both = FRAMEBUFFER, Draw = DRAW_FRAMEBUFFER, Read = READ_FRAMEBUFFER }
    RenderbufferTarget, "the renderbuffer target" { Renderbuffer = RENDERBUFFER }
    ClearTarget, "a buffer to clear" { Color = COLOR, Depth = DEPTH, Stencil = STENCIL, DepthStencil = DEPTH_STENCIL }
    Status, "a framebuffer status" {
        Complete = FRAMEBUFFER_COMPLETE, Undefined = FRAMEBUFFER_UNDEFINED, Unsupported = FRAMEBUFFER_UNSUPPORTED,
        IncompleteAttachment = FRAMEBUFFER_INCOMPLETE_ATTACHMENT,
        MissingAttachment = FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT,
        MixedSamples = FRAMEBUFFER_INCOMPLETE_MULTISAMPLE,
    }

    Precision, "a precision" {
        LowFloat = LOW_FLOAT, MediumFloat = MEDIUM_FLOAT, HighFloat = HIGH_FLOAT,
        LowInt = LOW_INT, MediumInt = MEDIUM_INT, HighInt = HIGH_INT,
    }
    FeedbackTarget, "the transform feedback target" { Feedback = TRANSFORM_FEEDBACK }
    FeedbackMode, "a transform feedback mode" { Points = POINTS, Lines = LINES, Triangles = TRIANGLES }
    QueryTarget, "a query target" {
        AnySamples = ANY_SAMPLES_PASSED, AnySamplesConservative = ANY_SAMPLES_PASSED_CONSERVATIVE,
        PrimitivesWritten = TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, Elapsed = TIME_ELAPSED_EXT,
        Timestamp = TIMESTAMP_EXT,
    }

    Source, "a message source" {
        Api = DEBUG_SOURCE_API, WindowSystem = DEBUG_SOURCE_WINDOW_SYSTEM, Compiler = DEBUG_SOURCE_SHADER_COMPILER,
        ThirdParty = DEBUG_SOURCE_THIRD_PARTY, Application = DEBUG_SOURCE_APPLICATION, Other = DEBUG_SOURCE_OTHER,
    }
    MessageType, "a message type" {
        Error = DEBUG_TYPE_ERROR, Deprecated = DEBUG_TYPE_DEPRECATED_BEHAVIOR,
        Undefined = DEBUG_TYPE_UNDEFINED_BEHAVIOR, Portability = DEBUG_TYPE_PORTABILITY,
        Performance = DEBUG_TYPE_PERFORMANCE, Marker = DEBUG_TYPE_MARKER, PushGroup = DEBUG_TYPE_PUSH_GROUP,
        PopGroup = DEBUG_TYPE_POP_GROUP, Other = DEBUG_TYPE_OTHER,
    }
    Severity, "a severity" {
        High = DEBUG_SEVERITY_HIGH, Medium = DEBUG_SEVERITY_MEDIUM, Low = DEBUG_SEVERITY_LOW,
        Notification = DEBUG_SEVERITY_NOTIFICATION,
    }
    Namespace, "a kind of object" {
        Buffer = BUFFER, Shader = SHADER, Program = PROGRAM, VertexArray = VERTEX_ARRAY, Query = QUERY,
        Feedback = TRANSFORM_FEEDBACK, Sampler = SAMPLER, Texture = TEXTURE, Renderbuffer = RENDERBUFFER,
        Framebuffer = FRAMEBUFFER,
    }
}

/// `GL_DONT_CARE` is `None`.
impl<T: Token> Token for Option<T> {
    fn decode(token: u32) -> Result<Self> {
        (token != gl::DONT_CARE).then(|| T::decode(token)).transpose()
    }

    fn token(self) -> u32 {
        self.map_or(gl::DONT_CARE, T::token)
    }
}

/// One face of a cube map, or the whole of another kind of texture.
#[derive(Clone, Copy, Debug)]
pub struct ImageTarget {
    pub kind: TextureKind,
    pub face: u32,
}

impl From<Target2D> for ImageTarget {
    fn from(target: Target2D) -> Self {
        match target {
            Target2D::Flat => Self { kind: TextureKind::Flat, face: 0 },
            face => Self { kind: TextureKind::Cube, face: face as u32 },
        }
    }
}

impl From<Target3D> for ImageTarget {
    fn from(target: Target3D) -> Self {
        Self { kind: target.into(), face: 0 }
    }
}

impl From<Target3D> for TextureKind {
    fn from(target: Target3D) -> Self {
        if target == Target3D::Volume { Self::Volume } else { Self::Array }
    }
}

impl From<Storage2D> for TextureKind {
    fn from(target: Storage2D) -> Self {
        if target == Storage2D::Cube { Self::Cube } else { Self::Flat }
    }
}

/// A buffer of a framebuffer, by any of the names that commands have for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferName {
    None,
    /// `GL_COLOR_ATTACHMENTi`, which may be past the limit.
    ColorAttachment(u32),
    DepthAttachment,
    StencilAttachment,
    DepthStencilAttachment,
    Back,
    Color,
    Depth,
    Stencil,
}

impl BufferName {
    const NAMED: [(Self, u32); 8] = [
        (Self::None, gl::NONE),
        (Self::DepthAttachment, gl::DEPTH_ATTACHMENT),
        (Self::StencilAttachment, gl::STENCIL_ATTACHMENT),
        (Self::DepthStencilAttachment, gl::DEPTH_STENCIL_ATTACHMENT),
        (Self::Back, gl::BACK),
        (Self::Color, gl::COLOR),
        (Self::Depth, gl::DEPTH),
        (Self::Stencil, gl::STENCIL),
    ];
}

impl Token for BufferName {
    fn decode(token: u32) -> Result<Self> {
        if (gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31).contains(&token) {
            return Ok(Self::ColorAttachment(token - gl::COLOR_ATTACHMENT0));
        }
        let row = Self::NAMED.iter().find(|row| row.1 == token);
        row.map(|row| row.0).ok_or_else(|| error!(InvalidEnum, "{token:#06x} is not a buffer of a framebuffer"))
    }

    fn token(self) -> u32 {
        match self {
            Self::ColorAttachment(index) => gl::COLOR_ATTACHMENT0 + index,
            _ => Self::NAMED.iter().find(|row| row.0 == self).map_or(gl::NONE, |row| row.1),
        }
    }
}
