//! Encodes render passes.

use arrayvec::ArrayVec;
use ash::vk;

use super::{Access, Encoder};
use crate::render::command::{Attachment, ClearValue, Load, Pass, PassCommand};
use crate::render::{MAX_COLORS, Rect, View};
use crate::vulkan::Result;

impl<'a> Encoder<'a> {
    pub(super) fn pass(&mut self, pass: &'a Pass, commands: &'a [PassCommand]) -> Result<()> {
        self.begin_pass(pass);
        self.bound.start_pass(pass);
        for command in commands {
            match command {
                PassCommand::Program(index) => self.bound.set_program(&self.list.programs[*index as usize]),
                PassCommand::Fixed(index) => self.bound.set_fixed(&self.list.states[*index as usize]),
                PassCommand::Modes(modes) => self.bound.set_modes(*modes),
                PassCommand::Constants(bytes) => self.push_constants(bytes.of(&self.list.constants)),
                PassCommand::Set { number, descriptors, dynamic_offset } => {
                    self.bind_set(*number, descriptors.of(&self.list.descriptors), *dynamic_offset)?;
                }
                PassCommand::Vertices(bindings) => self.bind_vertices(bindings.of(&self.list.vertices)),
                // SAFETY: see the module.
                PassCommand::Indices { buffer, kind } => unsafe {
                    self.vk.cmd_bind_index_buffer(self.commands, *buffer, 0, *kind);
                },
                PassCommand::Draw(draw) => self.draw(draw)?,
                PassCommand::Clear(index) => self.clear(self.list.clears[*index as usize]),
                PassCommand::BeginQuery { slot } => self.bound.starting_query = Some(*slot),
                PassCommand::EndQuery { slot } => {
                    let (pool, slot) = self.occlusion.slot(*slot);
                    // SAFETY: see the module.
                    unsafe { self.vk.cmd_end_query(self.commands, pool, slot) };
                }
            }
        }
        // SAFETY: see the module.
        unsafe { self.vk.cmd_end_rendering(self.commands) };
        if pass.captures {
            self.barriers.after_buffer_write(Access::CAPTURE);
        }
        Ok(())
    }

    fn begin_pass(&mut self, pass: &Pass) {
        let target = &pass.target;
        for view in target.views() {
            self.barriers.image(view.image(), view.level(), attachment_access(view), false);
        }
        self.barriers.rest_others();
        if pass.captures {
            self.barriers.before_buffer_write(Access::CAPTURE);
        }
        self.emit_barriers();

        let describe = |attachment: Attachment| {
            let Some(view) = attachment.of(target) else { return vk::RenderingAttachmentInfo::default() };
            let (load, value) = match pass.loads[attachment.index()] {
                Load::Keep => (vk::AttachmentLoadOp::LOAD, [0; 4]),
                Load::Clear(value) => (vk::AttachmentLoadOp::CLEAR, value),
                Load::Discard => (vk::AttachmentLoadOp::DONT_CARE, [0; 4]),
            };
            let discard = pass.discards[attachment.index()];
            let store = if discard { vk::AttachmentStoreOp::DONT_CARE } else { vk::AttachmentStoreOp::STORE };
            attachment_info(view).load_op(load).store_op(store).clear_value(clear_value(value))
        };
        let colors: ArrayVec<_, MAX_COLORS> = (0..target.colors.len()).map(Attachment::Color).map(describe).collect();
        let (depth, stencil) = (describe(Attachment::Depth), describe(Attachment::Stencil));
        let present = [target.depth.is_some(), target.stencil.is_some()];
        self.begin_rendering(target.size, &colors, [&depth, &stencil], present);
    }

    fn begin_rendering(
        &self,
        size: [u32; 2],
        colors: &[vk::RenderingAttachmentInfo],
        [depth, stencil]: [&vk::RenderingAttachmentInfo; 2],
        [has_depth, has_stencil]: [bool; 2],
    ) {
        let area = Rect::of_size(size).to_vk();
        let mut info = vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(colors);
        if has_depth {
            info = info.depth_attachment(depth);
        }
        if has_stencil {
            info = info.stencil_attachment(stencil);
        }
        // SAFETY: see the module.
        unsafe { self.vk.cmd_begin_rendering(self.commands, &info) };
    }

    fn clear(&self, (rect, attachment, value): (Rect, Attachment, ClearValue)) {
        let (aspect_mask, index) = match attachment {
            Attachment::Color(index) => (vk::ImageAspectFlags::COLOR, index),
            Attachment::Depth => (vk::ImageAspectFlags::DEPTH, 0),
            Attachment::Stencil => (vk::ImageAspectFlags::STENCIL, 0),
        };
        let clear =
            vk::ClearAttachment { aspect_mask, color_attachment: index as u32, clear_value: clear_value(value) };
        let rect = vk::ClearRect { rect: rect.to_vk(), base_array_layer: 0, layer_count: 1 };
        // SAFETY: see the module.
        unsafe { self.vk.cmd_clear_attachments(self.commands, &[clear], &[rect]) };
    }

    /// Only a render pass can resolve depth and stencil. It takes the first sample, as GL allows.
    pub(super) fn resolve_depth_stencil(&mut self, from: &View, to: &View) {
        for view in [from, to] {
            self.barriers.image(view.image(), view.level(), Access::DEPTH_RESOLVE, false);
        }
        self.emit_barriers();
        let attachment = attachment_info(from)
            .resolve_mode(vk::ResolveModeFlags::SAMPLE_ZERO)
            .resolve_image_view(to.raw)
            .resolve_image_layout(Access::DEPTH_RESOLVE.layout);
        let [width, height, _] = to.image().level_size(to.level());
        let format = from.image().stored.format;
        self.begin_rendering([width, height], &[], [&attachment; 2], [format.has_depth(), format.has_stencil()]);
        // SAFETY: see the module.
        unsafe { self.vk.cmd_end_rendering(self.commands) };
    }
}

fn attachment_access(view: &View) -> Access {
    Access::attachment(view.aspects == vk::ImageAspectFlags::COLOR)
}

/// One that is loaded and stored.
fn attachment_info(view: &View) -> vk::RenderingAttachmentInfo<'static> {
    vk::RenderingAttachmentInfo::default().image_view(view.raw).image_layout(attachment_access(view).layout)
}

fn clear_value(uint32: ClearValue) -> vk::ClearValue {
    vk::ClearValue { color: vk::ClearColorValue { uint32 } }
}
