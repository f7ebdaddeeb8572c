//! `eglChooseConfig` (EGL 1.5, 3.4.1).

use std::cmp::Reverse;

use super::{Config, Configs, SurfaceTypes};
use crate::egl::token::*;
use crate::egl::{Attribute, Attributes, Result};
use crate::platform::{NativeDisplay, Pixmap};

#[derive(Clone, Copy)]
enum Rule {
    AtLeast,
    Exact,
    /// Exact, and only these values are valid.
    OneOf(&'static [u32]),
    Mask,
    Ignored,
}

const BOOLEAN: Rule = Rule::OneOf(&[FALSE, TRUE]);

/// Table 3.4: each attribute, how it is matched, and its default.
const CRITERIA: &[(u32, Rule, i32)] = &[
    (BUFFER_SIZE, Rule::AtLeast, 0),
    (RED_SIZE, Rule::AtLeast, 0),
    (GREEN_SIZE, Rule::AtLeast, 0),
    (BLUE_SIZE, Rule::AtLeast, 0),
    (LUMINANCE_SIZE, Rule::AtLeast, 0),
    (ALPHA_SIZE, Rule::AtLeast, 0),
    (ALPHA_MASK_SIZE, Rule::AtLeast, 0),
    (BIND_TO_TEXTURE_RGB, BOOLEAN, DONT_CARE),
    (BIND_TO_TEXTURE_RGBA, BOOLEAN, DONT_CARE),
    (COLOR_BUFFER_TYPE, Rule::OneOf(&[RGB_BUFFER, LUMINANCE_BUFFER]), RGB_BUFFER as i32),
    (COLOR_COMPONENT_TYPE_EXT, Rule::OneOf(&COMPONENT_TYPES), COMPONENT_TYPES[0] as i32),
    (CONFIG_CAVEAT, Rule::OneOf(&[NONE, SLOW_CONFIG, NON_CONFORMANT_CONFIG]), DONT_CARE),
    (CONFIG_ID, Rule::Exact, DONT_CARE),
    (CONFORMANT, Rule::Mask, 0),
    (DEPTH_SIZE, Rule::AtLeast, 0),
    (LEVEL, Rule::Exact, 0),
    (MATCH_NATIVE_PIXMAP, Rule::Ignored, NONE as i32),
    (MAX_PBUFFER_HEIGHT, Rule::Ignored, 0),
    (MAX_PBUFFER_PIXELS, Rule::Ignored, 0),
    (MAX_PBUFFER_WIDTH, Rule::Ignored, 0),
    (MAX_SWAP_INTERVAL, Rule::Exact, DONT_CARE),
    (MIN_SWAP_INTERVAL, Rule::Exact, DONT_CARE),
    (NATIVE_RENDERABLE, BOOLEAN, DONT_CARE),
    (NATIVE_VISUAL_ID, Rule::Ignored, 0),
    (NATIVE_VISUAL_TYPE, Rule::Exact, DONT_CARE),
    (RENDERABLE_TYPE, Rule::Mask, OPENGL_ES_BIT as i32),
    (SAMPLE_BUFFERS, Rule::AtLeast, 0),
    (SAMPLES, Rule::AtLeast, 0),
    (STENCIL_SIZE, Rule::AtLeast, 0),
    (SURFACE_TYPE, Rule::Mask, WINDOW_BIT as i32),
    (TRANSPARENT_TYPE, Rule::OneOf(&[NONE, TRANSPARENT_RGB]), NONE as i32),
    (TRANSPARENT_RED_VALUE, Rule::Exact, DONT_CARE),
    (TRANSPARENT_GREEN_VALUE, Rule::Exact, DONT_CARE),
    (TRANSPARENT_BLUE_VALUE, Rule::Exact, DONT_CARE),
];

const COMPONENT_TYPES: [u32; 2] = [COLOR_COMPONENT_TYPE_FIXED_EXT, COLOR_COMPONENT_TYPE_FLOAT_EXT];

/// [`CRITERIA`], with the values that a program wants.
struct Wish(Vec<(u32, Rule, i32)>);

impl Wish {
    fn new(attributes: Attributes) -> Result<Self> {
        let mut wish = Self(CRITERIA.to_vec());
        for attribute in attributes {
            let row = wish.0.iter_mut().find(|row| row.0 == attribute.name).ok_or_else(|| attribute.unknown())?;
            row.2 = checked(attribute, row.1)?;
        }
        Ok(wish)
    }

    fn value(&self, name: u32) -> i32 {
        self.0.iter().find(|row| row.0 == name).map_or(DONT_CARE, |row| row.2)
    }

    /// The exceptions of section 3.4.1.1.
    fn ignores(&self, name: u32, has_visuals: bool) -> bool {
        match name {
            CONFIG_ID => false,
            _ if self.value(CONFIG_ID) != DONT_CARE => true,
            NATIVE_VISUAL_TYPE => !has_visuals || self.value(SURFACE_TYPE) as u32 & WINDOW_BIT == 0,
            TRANSPARENT_RED_VALUE | TRANSPARENT_GREEN_VALUE | TRANSPARENT_BLUE_VALUE => {
                self.value(TRANSPARENT_TYPE) == NONE as i32
            }
            _ => false,
        }
    }

    fn admits(&self, config: &Config, has_visuals: bool) -> bool {
        let mut rows = self.0.iter().filter(|row| row.2 != DONT_CARE && !self.ignores(row.0, has_visuals));
        rows.all(|&(name, rule, wanted)| match rule {
            Rule::AtLeast => value(config, name) >= wanted,
            Rule::Exact | Rule::OneOf(_) => value(config, name) == wanted,
            Rule::Mask => value(config, name) & wanted == wanted,
            Rule::Ignored => true,
        })
    }

    /// Section 3.4.1.2, without the rules in which none of our configs differ.
    fn rank(&self, config: &Config) -> impl Ord + use<> {
        let asked = [RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE].into_iter().filter(|&name| self.value(name) > 0);
        let color_bits: i32 = asked.map(|name| value(config, name)).sum();
        let smaller = [BUFFER_SIZE, SAMPLES, DEPTH_SIZE, STENCIL_SIZE, CONFIG_ID].map(|name| value(config, name));
        (value(config, COLOR_COMPONENT_TYPE_EXT), Reverse(color_bits), smaller)
    }
}

fn value(config: &Config, name: u32) -> i32 {
    config.attribute(name).unwrap_or_default()
}

fn checked(attribute: Attribute, rule: Rule) -> Result<i32> {
    let wanted = attribute.value as i32;
    let is_valid = match rule {
        _ if wanted == DONT_CARE => !matches!(attribute.name, LEVEL | MATCH_NATIVE_PIXMAP),
        Rule::AtLeast => wanted >= 0,
        Rule::OneOf(values) => values.contains(&attribute.token()),
        Rule::Exact | Rule::Mask | Rule::Ignored => true,
    };
    if is_valid { Ok(wanted) } else { Err(attribute.bad_value()) }
}

impl Configs {
    /// The configs that match, best first.
    pub fn choose(&self, native: &NativeDisplay, attributes: Attributes) -> Result<Vec<Config>> {
        let wish = Wish::new(attributes)?;
        let has_visuals = native.visual(false).is_some();
        let mut chosen: Vec<_> = self.all.iter().copied().filter(|config| wish.admits(config, has_visuals)).collect();

        let pixmap = wish.value(MATCH_NATIVE_PIXMAP) as u32;
        if pixmap != NONE && !wish.ignores(MATCH_NATIVE_PIXMAP, has_visuals) {
            let pixmap = match Pixmap::new(native, pixmap as usize) {
                Err(crate::platform::Error::Mismatch(_)) => return Ok(Vec::new()),
                pixmap => pixmap?,
            };
            chosen.retain(|config| config.surface_types.contains(SurfaceTypes::PIXMAP) && pixmap.matches(config.color));
        }
        chosen.sort_by_cached_key(|config| wish.rank(config));
        Ok(chosen)
    }
}
