//! Copies of textures that a draw cannot sample as they are.
//!
//! These are a texture that the draw also writes to, a multisampled image, an image that rests as an attachment, and
//! one slice of a volume. The copy is made anew for each draw.

use std::sync::Arc;

use super::Recorder;
use crate::render::command::Command;
use crate::render::usage::Id;
use crate::render::{Image, ImageInfo, Region, Result, Role, Shape, View, ViewInfo};

/// Those of the draw being recorded, by the view that each stands for.
pub(super) type Snapshots = Vec<(Id, Arc<View>)>;

impl Recorder {
    pub(super) fn snapshot(&mut self, view: &Arc<View>) -> Result<Arc<View>> {
        if let Some((_, copy)) = self.snapshots.iter().find(|(id, _)| *id == view.id) {
            return Ok(copy.clone());
        }
        let (image, shown) = (view.image(), view.info());
        let mut size = image.level_size(shown.first_level);
        if shown.shape == Shape::Flat {
            size[2] = 1;
        }
        let info = ImageInfo {
            shape: shown.shape,
            size,
            levels: shown.levels,
            samples: 1,
            role: Role::Texture,
            zeroed: false,
            ..*image.info()
        };
        let copy = Image::new(self.gpu(), &info)?;

        if image.info().samples > 1 && !info.format.is_color() {
            let (from, to) = (View::attachment(image, 0, 0)?, View::attachment(&copy, 0, 0)?);
            self.transfer([image, &copy], Command::ResolveDepthStencil { from, to });
        } else {
            let layer = if shown.shape == Shape::Flat { shown.layer } else { 0 };
            for (to, from) in (0..).zip(view.levels()) {
                let region = Region { level: from, offset: [0, 0, layer], size: copy.level_size(to) };
                self.copy_image(image, region, &copy, to, [0; 3])?;
            }
        }
        let copy = View::sampled_aspect(&copy, &ViewInfo { first_level: 0, layer: 0, ..*shown }, view.aspects)?;
        self.snapshots.push((view.id, copy.clone()));
        Ok(copy)
    }
}
