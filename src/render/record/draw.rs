//! Records a draw.

use super::Recorder;
use crate::render::command::{DrawCommand, PassCommand};
use crate::render::{Dirty, Draw, DrawState, Result};

impl Recorder {
    /// `dirty` is remembered whatever the outcome.
    #[inline]
    pub fn draw(&mut self, state: &impl DrawState, dirty: Dirty, draw: &Draw) -> Result<()> {
        self.dirty |= dirty;
        self.record_draw(state, draw, true)
    }

    /// A draw of our own does not count towards an occlusion query.
    #[inline(always)]
    pub(super) fn record_draw(&mut self, state: &impl DrawState, draw: &Draw, counted: bool) -> Result<()> {
        if draw.count == 0 || draw.instances == 0 {
            return Ok(());
        }
        // A capturing draw has a pass to itself, so that barriers can stand between it and other uses of its buffers.
        let captures = draw.capture && state.program().linked().capture.is_some();
        if captures && self.pass.as_ref().is_some_and(|open| open.has_drawn) {
            self.end_pass("transform feedback starts");
        }
        let recorded = self.record_in_one_pass(state, draw, captures, counted);
        if captures {
            self.end_pass("transform feedback was written");
        }
        if !self.snapshots.is_empty() {
            self.snapshots.clear();
            self.dirty |= Dirty::TEXTURES;
        }
        recorded
    }

    #[inline(always)]
    fn record_in_one_pass(&mut self, state: &impl DrawState, draw: &Draw, captures: bool, counted: bool) -> Result<()> {
        // Getting a buffer or a texture ready may end the pass. The second round then finds it ready.
        let command = loop {
            self.pass_on(state.target());
            let pass = self.clock.pass();
            let mut command = self.assemble(state, draw)?;
            if command.count == 0 {
                return Ok(());
            }
            if !self.dirty.is_empty() || captures {
                self.record_state(state, draw, &mut command, captures)?;
            }
            if self.clock.pass() == pass {
                break command;
            }
        };

        let open = self.pass_on(state.target());
        (open.has_drawn, open.pass.captures, open.pass.discards) = (true, captures, Default::default());

        match counted {
            true => self.resume_occlusion(),
            false => self.pause_occlusion(),
        }
        // A pass starts with its state, so a draw that is the last command is one of this pass.
        if let Some(PassCommand::Draw(last)) = self.batch.list.in_passes.last_mut()
            && last.absorb(&command)
        {
            return Ok(());
        }
        self.record(PassCommand::Draw(command));
        Ok(())
    }

    /// Each bit of `dirty` is cleared once its part is recorded, so an error leaves the rest for the next draw. The
    /// larger parts are never inlined, which keeps a draw that needs none of them short.
    #[inline(always)]
    fn record_state(
        &mut self,
        state: &impl DrawState,
        draw: &Draw,
        command: &mut DrawCommand,
        captures: bool,
    ) -> Result<()> {
        let program = state.program();
        if self.dirty.contains(Dirty::PROGRAM) {
            self.batch.compiles |= program.note_draw();
            self.record(PassCommand::Program(self.batch.list.programs.len() as u32));
            self.batch.list.programs.push(program.clone());
            self.dirty |= Dirty::UNIFORMS | Dirty::TEXTURES | Dirty::BLOCKS | Dirty::VERTICES;
            self.dirty -= Dirty::PROGRAM;
        }
        if self.dirty.contains(Dirty::MODES) {
            self.record(PassCommand::Modes(state.modes()));
            self.dirty -= Dirty::MODES;
        }
        if self.dirty.contains(Dirty::FIXED) {
            self.record(PassCommand::Fixed(self.batch.list.states.len() as u32));
            self.batch.list.states.push(state.fixed());
            self.dirty -= Dirty::FIXED;
            if program.linked().default_block.depth_range.is_some() {
                self.dirty |= Dirty::UNIFORMS;
            }
        }
        if self.dirty.contains(Dirty::UNIFORMS) || captures {
            let parameters = if captures { Some(self.record_capture(state, draw)?) } else { None };
            self.record_uniforms(state, parameters)?;
            self.dirty -= Dirty::UNIFORMS;
        }
        if self.dirty.contains(Dirty::TEXTURES) {
            self.record_textures(state)?;
            self.dirty -= Dirty::TEXTURES;
        }
        if self.dirty.contains(Dirty::BLOCKS) {
            self.record_blocks(state)?;
            self.dirty -= Dirty::BLOCKS;
        }
        if self.dirty.contains(Dirty::VERTICES) {
            let is_streamed = !captures && self.stream_vertices(state, command)?;
            let lasting = !is_streamed && self.record_vertices(state, draw)?;
            self.dirty.set(Dirty::VERTICES, !lasting);
        }
        Ok(())
    }
}
