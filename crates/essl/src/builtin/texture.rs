//! The texture functions (GLSL ES 3.00, section 8.8; GLSL ES 1.00, section 8.7).

use crate::ir::{Base, Ty};
use crate::language::Dialect;
use crate::{Dimension, Extensions, SamplerType, ScalarKind, Stage, Type};

/// How a function picks the level of detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// From derivatives, with an optional bias as the last argument.
    Implicit,
    Lod,
    Grad,
    Fetch,
    /// Not a lookup, but `textureSize`.
    Size,
}

/// The arguments of a lookup are the sampler, the coordinates, those of the level, the offset, and the bias.
#[derive(Clone, Copy, Debug)]
pub struct Lookup {
    pub level: Level,
    pub projective: bool,
    pub offset: bool,
}

/// Which shaders have a function.
#[derive(Clone, Copy)]
enum Availability {
    /// Version 3.00, for any sampler that the lookup makes sense on.
    Modern,
    /// Version 1.00, for one dimension, with or without a shadow. A stage and an extension may be required.
    Legacy(Dimension, bool, Option<Stage>, Extensions),
}

pub struct Function {
    name: &'static str,
    pub lookup: Lookup,
    availability: Availability,
}

const fn modern(name: &'static str, level: Level, projective: bool, offset: bool) -> Function {
    Function { name, lookup: Lookup { level, projective, offset }, availability: Availability::Modern }
}

const fn legacy(name: &'static str, level: Level, projective: bool, availability: Availability) -> Function {
    Function { availability, ..modern(name, level, projective, false) }
}

const fn core(dimension: Dimension, stage: Option<Stage>) -> Availability {
    Availability::Legacy(dimension, false, stage, Extensions::empty())
}

const fn lod_extension(dimension: Dimension, stage: Option<Stage>) -> Availability {
    Availability::Legacy(dimension, false, stage, Extensions::EXT_SHADER_TEXTURE_LOD)
}

const VERTEX: Option<Stage> = Some(Stage::Vertex);
const FRAGMENT: Option<Stage> = Some(Stage::Fragment);
const VOLUME: Availability = Availability::Legacy(D3, false, None, Extensions::OES_TEXTURE_3D);
const VOLUME_LOD: Availability = Availability::Legacy(D3, false, VERTEX, Extensions::OES_TEXTURE_3D);
const SHADOW: Availability = Availability::Legacy(D2, true, None, Extensions::EXT_SHADOW_SAMPLERS);

use Dimension::{Cube, D2, D2Array, D3, External};
use Level::{Fetch, Grad, Implicit, Lod, Size};

static FUNCTIONS: &[Function] = &[
    modern("texture", Implicit, false, false),
    modern("textureProj", Implicit, true, false),
    modern("textureOffset", Implicit, false, true),
    modern("textureProjOffset", Implicit, true, true),
    modern("textureLod", Lod, false, false),
    modern("textureProjLod", Lod, true, false),
    modern("textureLodOffset", Lod, false, true),
    modern("textureProjLodOffset", Lod, true, true),
    modern("textureGrad", Grad, false, false),
    modern("textureProjGrad", Grad, true, false),
    modern("textureGradOffset", Grad, false, true),
    modern("textureProjGradOffset", Grad, true, true),
    modern("texelFetch", Fetch, false, false),
    modern("texelFetchOffset", Fetch, false, true),
    modern("textureSize", Size, false, false),
    legacy("texture2D", Implicit, false, core(D2, None)),
    legacy("texture2DProj", Implicit, true, core(D2, None)),
    legacy("textureCube", Implicit, false, core(Cube, None)),
    legacy("texture2DLod", Lod, false, core(D2, VERTEX)),
    legacy("texture2DProjLod", Lod, true, core(D2, VERTEX)),
    legacy("textureCubeLod", Lod, false, core(Cube, VERTEX)),
    legacy("texture2DLodEXT", Lod, false, lod_extension(D2, FRAGMENT)),
    legacy("texture2DProjLodEXT", Lod, true, lod_extension(D2, FRAGMENT)),
    legacy("textureCubeLodEXT", Lod, false, lod_extension(Cube, FRAGMENT)),
    legacy("texture2DGradEXT", Grad, false, lod_extension(D2, None)),
    legacy("texture2DProjGradEXT", Grad, true, lod_extension(D2, None)),
    legacy("textureCubeGradEXT", Grad, false, lod_extension(Cube, None)),
    legacy("texture3D", Implicit, false, VOLUME),
    legacy("texture3DProj", Implicit, true, VOLUME),
    legacy("texture3DLod", Lod, false, VOLUME_LOD),
    legacy("texture3DProjLod", Lod, true, VOLUME_LOD),
    legacy("shadow2DEXT", Implicit, false, SHADOW),
    legacy("shadow2DProjEXT", Implicit, true, SHADOW),
];

impl Dimension {
    /// The components of a derivative or an offset.
    pub(crate) fn axes(self) -> u32 {
        if matches!(self, D3 | Cube) { 3 } else { 2 }
    }

    /// The components that address a texel.
    pub(crate) fn coordinates(self) -> u32 {
        self.axes() + u32::from(self == D2Array)
    }
}

impl Lookup {
    /// The place of the offset among the arguments.
    pub fn offset_argument(self) -> Option<usize> {
        self.offset.then_some(match self.level {
            Implicit | Size => 2,
            Lod | Fetch => 3,
            Grad => 4,
        })
    }

    fn applies_to(self, sampler: SamplerType) -> bool {
        let Self { level, projective, offset } = self;
        match (sampler.dimension, sampler.shadow) {
            (External, _) => !offset && !matches!(level, Lod | Grad),
            (Cube | D2Array, _) if projective => false,
            (Cube, _) if offset || level == Fetch => false,
            (_, true) if level == Fetch => false,
            (Cube | D2Array, true) => level != Lod && (!offset || level == Grad),
            _ => true,
        }
    }
}

impl Function {
    pub(super) fn find(name: &str, dialect: Dialect, stage: Stage) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|function| function.name == name).filter(|function| match function.availability {
            Availability::Modern => dialect.is_300(),
            Availability::Legacy(_, _, only, needs) => {
                !dialect.is_300() && only.is_none_or(|only| only == stage) && dialect.extensions.contains(needs)
            }
        })
    }

    pub(super) fn resolve(&self, arguments: &[Ty], dialect: Dialect, stage: Stage) -> Option<Ty> {
        let [Ty { base: Base::Basic(Type::Sampler(sampler)), length: None }, position, rest @ ..] = arguments else {
            return None;
        };
        let SamplerType { dimension, shadow, kind } = *sampler;
        let is_offered = match self.availability {
            Availability::Modern => true,
            Availability::Legacy(only, only_shadow, ..) => {
                shadow == only_shadow && only == if dimension == External { D2 } else { dimension }
            }
        };
        if !is_offered || !self.lookup.applies_to(*sampler) {
            return None;
        }
        let Lookup { level, projective, offset } = self.lookup;
        let floats = |size| Ty::vector(ScalarKind::Float, size);
        let ints = |size| Ty::vector(ScalarKind::Int, size);
        let size = dimension.coordinates() + u32::from(shadow);
        let (position_fits, mut expected) = match level {
            Size => {
                let size = if dimension == Cube { 2 } else { dimension.coordinates() };
                return (*position == Ty::INT && rest.is_empty()).then_some(ints(size));
            }
            Fetch => (*position == ints(size), vec![Ty::INT]),
            _ => {
                let fits = *position == floats(size + u32::from(projective)) || (projective && *position == Ty::VEC4);
                (fits, if level == Grad { vec![floats(dimension.axes()); 2] } else { Vec::new() })
            }
        };
        expected.extend((level == Lod).then_some(Ty::FLOAT));
        expected.extend(offset.then_some(ints(dimension.axes())));
        let lacks_bias =
            if dialect.is_300() { shadow && dimension == D2Array } else { shadow || dimension == External };
        let takes_bias = level == Implicit && stage == Stage::Fragment && !lacks_bias;
        let rest_fits = rest == expected || (takes_bias && rest.split_last() == Some((&Ty::FLOAT, &expected)));
        (position_fits && rest_fits).then_some(if shadow { Ty::FLOAT } else { Ty::vector(kind, 4) })
    }
}
