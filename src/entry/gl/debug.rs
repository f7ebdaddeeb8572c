//! `GL_KHR_debug`.

use super::arguments::Size;
use super::entry_points;
use crate::gles::enums::{MessageType, Namespace, Severity, Source};
use crate::gles::{Callback, Context, Input, LogOutputs, MessageFilter, Output, Result, TextOutput};

/// A null label removes the one that there is.
fn label(text: Input<u8>, length: i32) -> Result<Vec<u8>> {
    Context::new_label(if text.is_null() { &[] } else { text.bytes(length)? })
}

/// With no buffer, only the whole length is returned.
fn write_label(label: &[u8], output @ TextOutput(_, length, text): TextOutput) {
    if text.is_null() { length.set(label.len() as i32) } else { output.write(label) }
}

entry_points! { |gl, shared|
    extension local glDebugMessageCallbackKHR | glDebugMessageCallback(callback: Callback, user: usize)
        => gl.set_debug_callback(callback, user);
    extension local glGetPointervKHR | glGetPointerv(name: u32, data: Output<usize>) => data.set(gl.get_pointer(name)?);
    extension local glDebugMessageControlKHR | glDebugMessageControl(
        source: Option<Source>, ty: Option<MessageType>, severity: Option<Severity>,
        count: Size, ids: Input<u32>, enabled: bool,
    ) => gl.control_messages(MessageFilter { source, ty, severity, id: None }, ids.slice(count as usize)?, enabled)?;
    extension local glDebugMessageInsertKHR | glDebugMessageInsert(
        source: Source, ty: MessageType, id: u32, severity: Severity, length: i32, text: Input<u8>,
    ) => gl.insert_message(source, ty, id, severity, text.bytes(length)?)?;
    extension local glGetDebugMessageLogKHR | glGetDebugMessageLog(
        count: u32, capacity: i32, sources: Output<u32>, types: Output<u32>, ids: Output<u32>, severities: Output<u32>,
        lengths: Output<i32>, text: Output<u8>,
    ) -> u32 => {
        let fields = [sources, types, ids, severities];
        gl.read_message_log(count, LogOutputs { fields, lengths, text, capacity })?
    };
    extension local glPushDebugGroupKHR | glPushDebugGroup(source: Source, id: u32, length: i32, text: Input<u8>)
        => gl.push_group(source, id, text.bytes(length)?)?;
    extension local glPopDebugGroupKHR | glPopDebugGroup() => gl.pop_group()?;

    extension shared glObjectLabelKHR | glObjectLabel(kind: Namespace, name: u32, length: i32, text: Input<u8>)
        => *gl.label(shared, kind, name)? = label(text, length)?;
    extension shared glObjectPtrLabelKHR | glObjectPtrLabel(sync: usize, length: i32, text: Input<u8>)
        => *gl.sync_label(shared, sync)? = label(text, length)?;
    extension shared glGetObjectLabelKHR | glGetObjectLabel(
        kind: Namespace, name: u32, capacity: Size, length: Output<i32>, text: Output<u8>,
    ) => write_label(gl.label(shared, kind, name)?, TextOutput(capacity, length, text));
    extension shared glGetObjectPtrLabelKHR | glGetObjectPtrLabel(
        sync: usize, capacity: Size, length: Output<i32>, text: Output<u8>,
    ) => write_label(gl.sync_label(shared, sync)?, TextOutput(capacity, length, text));
}
