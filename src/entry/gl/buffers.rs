//! Buffers and transform feedback.

use super::arguments::{Bytes, Size, delete, generate};
use super::entry_points;
use crate::gles::enums::{BufferTarget, FeedbackMode, FeedbackTarget, IndexedTarget, Usage};
use crate::gles::{Input, Output};

entry_points! { |gl, shared|
    core shared glGenBuffers(count: Size, names: Output<u32>) => generate(count, names, || gl.generate_buffer(shared));
    core shared glDeleteBuffers(count: Size, names: Input<u32>)
        => delete(count, names, |name| gl.delete_buffer(shared, name))?;
    core shared glIsBuffer(name: u32) -> u8 => gl.is_buffer(shared, name);
    core shared glBindBuffer(target: BufferTarget, name: u32) => gl.bind_buffer(shared, target, name)?;
    core shared glBindBufferBase(target: IndexedTarget, index: u32, name: u32)
        => gl.bind_indexed_buffer(shared, (target, index), name, None)?;
    core shared glBindBufferRange(target: IndexedTarget, index: u32, name: u32, offset: isize, size: isize)
        => gl.bind_indexed_buffer(shared, (target, index), name, Some((offset, size)))?;

    core shared glBufferData(target: BufferTarget, size: Bytes, data: Input<u8>, usage: Usage)
        => gl.buffer_data(shared, target, size, data, usage)?;
    core shared glBufferSubData(target: BufferTarget, offset: Bytes, size: Bytes, data: Input<u8>)
        => gl.buffer_sub_data(shared, target, offset, size, data)?;
    core shared glCopyBufferSubData(from: BufferTarget, to: BufferTarget, read: Bytes, write: Bytes, size: Bytes)
        => gl.copy_buffer(shared, (from, read), (to, write), size)?;

    core shared glMapBufferRange | glMapBufferRangeEXT(target: BufferTarget, offset: Bytes, length: Bytes, access: u32)
        -> usize => gl.map_buffer_range(shared, target, offset, length, access)?;
    extension shared glMapBufferOES(target: BufferTarget, access: u32) -> usize
        => gl.map_buffer(shared, target, access)?;
    core shared glFlushMappedBufferRange | glFlushMappedBufferRangeEXT(target: BufferTarget, offset: Bytes, size: Bytes)
        => gl.flush_mapping(shared, target, offset, size)?;
    core shared glUnmapBuffer | glUnmapBufferOES(target: BufferTarget) -> u8 => gl.unmap_buffer(shared, target)?;

    core shared glGetBufferParameteriv(target: BufferTarget, name: u32, data: Output<i32>)
        => data.answer(gl.get_buffer(shared, target, name)?);
    core shared glGetBufferParameteri64v(target: BufferTarget, name: u32, data: Output<i64>)
        => data.answer(gl.get_buffer(shared, target, name)?);
    core shared glGetBufferPointerv | glGetBufferPointervOES(target: BufferTarget, name: u32, data: Output<usize>)
        => data.set(gl.get_buffer_pointer(shared, target, name)?);

    core local glGenTransformFeedbacks(count: Size, names: Output<u32>)
        => generate(count, names, || gl.generate_feedback());
    core local glDeleteTransformFeedbacks(count: Size, names: Input<u32>)
        => gl.delete_feedbacks(names.slice(count as usize)?)?;
    core local glIsTransformFeedback(name: u32) -> u8 => gl.is_feedback(name);
    core local glBindTransformFeedback(_target: FeedbackTarget, name: u32) => gl.bind_feedback(name)?;
    core shared glBeginTransformFeedback(mode: FeedbackMode) => gl.begin_feedback(shared, mode)?;
    core shared glEndTransformFeedback() => gl.end_feedback(shared)?;
    core local glPauseTransformFeedback() => gl.pause_feedback()?;
    core local glResumeTransformFeedback() => gl.resume_feedback()?;
}
