//! `GL_KHR_debug`: messages, groups and labels.

use std::collections::VecDeque;
use std::ffi::c_char;
use std::fmt;

use super::Context;
use super::client::Output;
use super::enums::{Capability, MessageType, Namespace, Severity, Source, Token};
use super::error::{Code, Result, ensure, error, unknown_parameter};
use super::share::Shared;
use super::token as gl;
use super::value::Value;

const MAX_MESSAGE_LENGTH: usize = 4096;
const MAX_LOGGED_MESSAGES: usize = 128;
const MAX_GROUP_DEPTH: usize = 64;
const MAX_LABEL_LENGTH: usize = 256;

/// `GLDEBUGPROC`. The pointer that it is given back is kept as a number.
pub type Callback = extern "C" fn(u32, u32, u32, u32, i32, *const c_char, usize);

#[derive(Default)]
pub struct Debug {
    callback: Option<Callback>,
    user: usize,
    log: VecDeque<Message>,
    /// Whether the messages that a filter matches are wanted. The last match counts.
    rules: Vec<(Filter, bool)>,
    /// For each pushed group, its message and the rules to go back to.
    groups: Vec<(Message, Vec<(Filter, bool)>)>,
}

#[derive(Clone)]
struct Message {
    source: Source,
    ty: MessageType,
    id: u32,
    severity: Severity,
    /// With a NUL at its end.
    text: Vec<u8>,
}

impl Message {
    fn new(source: Source, ty: MessageType, id: u32, severity: Severity, text: &[u8]) -> Self {
        Self { source, ty, id, severity, text: [&text[..text.len().min(MAX_MESSAGE_LENGTH - 1)], &[0]].concat() }
    }

    fn of_application(source: Source, ty: MessageType, id: u32, severity: Severity, text: &[u8]) -> Result<Self> {
        let external = matches!(source, Source::Application | Source::ThirdParty);
        ensure!(external, InvalidEnum, "only the driver sends messages from {source:?}");
        ensure!(text.len() < MAX_MESSAGE_LENGTH, InvalidValue, "the message is too long");
        Ok(Self::new(source, ty, id, severity, text))
    }
}

/// A set of messages. A field that is `None` matches all.
#[derive(Clone, Copy)]
pub struct Filter {
    pub source: Option<Source>,
    pub ty: Option<MessageType>,
    pub severity: Option<Severity>,
    pub id: Option<u32>,
}

impl Filter {
    fn covers(self, other: Self) -> bool {
        fn covers<T: PartialEq>(wide: Option<T>, narrow: Option<T>) -> bool {
            wide.is_none() || wide == narrow
        }
        covers(self.source, other.source)
            && covers(self.ty, other.ty)
            && covers(self.severity, other.severity)
            && covers(self.id, other.id)
    }
}

/// The arrays that `glGetDebugMessageLog` fills.
pub struct LogOutputs {
    /// Sources, types, ids and severities.
    pub fields: [Output<u32>; 4],
    pub lengths: Output<i32>,
    pub text: Output<u8>,
    pub capacity: i32,
}

impl Debug {
    pub(super) fn get(&self, parameter: u32) -> Option<Value> {
        Some(Value::from(match parameter {
            gl::MAX_DEBUG_MESSAGE_LENGTH => MAX_MESSAGE_LENGTH,
            gl::MAX_DEBUG_LOGGED_MESSAGES => MAX_LOGGED_MESSAGES,
            gl::MAX_DEBUG_GROUP_STACK_DEPTH => MAX_GROUP_DEPTH,
            gl::MAX_LABEL_LENGTH => MAX_LABEL_LENGTH,
            gl::DEBUG_LOGGED_MESSAGES => self.log.len(),
            gl::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => self.log.front().map_or(0, |message| message.text.len()),
            gl::DEBUG_GROUP_STACK_DEPTH => self.groups.len() + 1,
            _ => return None,
        }))
    }
}

impl Context {
    /// Never called under the share group's lock.
    fn send(&mut self, message: Message) {
        let Message { source, ty, id, severity, .. } = message;
        let exact = Filter { source: Some(source), ty: Some(ty), severity: Some(severity), id: Some(id) };
        let rule = self.debug.rules.iter().rfind(|(filter, _)| filter.covers(exact));
        if !self.is_enabled(Capability::DebugOutput) || !rule.map_or(severity != Severity::Low, |rule| rule.1) {
            return;
        }
        if let Some(callback) = self.debug.callback {
            let (length, text) = (message.text.len() as i32 - 1, message.text.as_ptr().cast());
            callback(source.token(), ty.token(), id, severity.token(), length, text, self.debug.user);
        } else if self.debug.log.len() < MAX_LOGGED_MESSAGES {
            self.debug.log.push_back(message);
        }
    }

    pub(super) fn debug_error(&mut self, code: Code, text: fmt::Arguments) {
        if self.is_enabled(Capability::DebugOutput) {
            let text = text.to_string();
            self.send(Message::new(Source::Api, MessageType::Error, code as u32, Severity::High, text.as_bytes()));
        }
    }

    pub fn set_debug_callback(&mut self, callback: Option<Callback>, user: usize) {
        (self.debug.callback, self.debug.user) = (callback, user);
    }

    pub fn get_pointer(&self, parameter: u32) -> Result<usize> {
        match parameter {
            gl::DEBUG_CALLBACK_FUNCTION => Ok(self.debug.callback.map_or(0, |callback| callback as usize)),
            gl::DEBUG_CALLBACK_USER_PARAM => Ok(self.debug.user),
            _ => Err(unknown_parameter(parameter)),
        }
    }

    pub fn control_messages(&mut self, filter: Filter, ids: &[u32], enabled: bool) -> Result {
        let identifiable = filter.source.is_some() && filter.ty.is_some() && filter.severity.is_none();
        ensure!(ids.is_empty() || identifiable, InvalidOperation, "ids need a source and a type, and no severity");
        for id in ids.iter().copied().map(Some).chain(ids.is_empty().then_some(None)) {
            let filter = Filter { id, ..filter };
            self.debug.rules.retain(|(old, _)| !filter.covers(*old));
            self.debug.rules.push((filter, enabled));
        }
        Ok(())
    }

    pub fn insert_message(
        &mut self,
        source: Source,
        ty: MessageType,
        id: u32,
        severity: Severity,
        text: &[u8],
    ) -> Result {
        Message::of_application(source, ty, id, severity, text).map(|message| self.send(message))
    }

    pub fn push_group(&mut self, source: Source, id: u32, text: &[u8]) -> Result {
        let message = Message::of_application(source, MessageType::PushGroup, id, Severity::Notification, text)?;
        ensure!(self.debug.groups.len() + 1 < MAX_GROUP_DEPTH, StackOverflow, "there are too many debug groups");
        self.debug.groups.push((message.clone(), self.debug.rules.clone()));
        self.send(message);
        Ok(())
    }

    pub fn pop_group(&mut self) -> Result {
        let (message, rules) = self.debug.groups.pop().ok_or_else(|| error!(StackUnderflow, "no group was pushed"))?;
        self.debug.rules = rules;
        self.send(Message { ty: MessageType::PopGroup, ..message });
        Ok(())
    }

    /// Moves up to `count` messages out of the log, and returns their number.
    pub fn read_message_log(&mut self, count: u32, outputs: LogOutputs) -> Result<u32> {
        let LogOutputs { fields, lengths, text, capacity } = outputs;
        ensure!(text.is_null() || capacity >= 0, InvalidValue, "the size of the buffer is negative");
        let mut used = 0;
        for index in 0..count as usize {
            let fits = |message: &mut Message| text.is_null() || used + message.text.len() <= capacity as usize;
            let Some(message) = self.debug.log.pop_front_if(fits) else { return Ok(index as u32) };
            let values = [message.source.token(), message.ty.token(), message.id, message.severity.token()];
            fields.into_iter().zip(values).for_each(|(field, value)| field.set_at(index, value));
            lengths.set_at(index, message.text.len() as i32);
            (used..).zip(&message.text).for_each(|(place, &byte)| text.set_at(place, byte));
            used += message.text.len();
        }
        Ok(count)
    }

    pub fn label<'a>(&'a mut self, shared: &'a mut Shared, kind: Namespace, name: u32) -> Result<&'a mut Vec<u8>> {
        let label = match kind {
            Namespace::Buffer => shared.buffers.label(name),
            Namespace::Texture => shared.textures.label(name),
            Namespace::Sampler => shared.samplers.label(name),
            Namespace::Renderbuffer => shared.renderbuffers.label(name),
            Namespace::Shader if self.is_shader(shared, name) => shared.programs.label(name),
            Namespace::Program if self.is_program(shared, name) => shared.programs.label(name),
            Namespace::Shader | Namespace::Program => None,
            Namespace::VertexArray => self.vertex_arrays.names.label(name),
            Namespace::Query => self.queries.names.label(name),
            Namespace::Feedback => self.feedbacks.names.label(name),
            Namespace::Framebuffer => self.framebuffers.all.names.label(name),
        };
        label.ok_or_else(|| error!(InvalidValue, "there is no {kind:?} {name}"))
    }

    pub fn sync_label<'a>(&self, shared: &'a mut Shared, handle: usize) -> Result<&'a mut Vec<u8>> {
        shared.syncs.label(handle)
    }

    /// Checks the text of a label.
    pub fn new_label(text: &[u8]) -> Result<Vec<u8>> {
        ensure!(text.len() < MAX_LABEL_LENGTH, InvalidValue, "the label is too long");
        Ok(text.to_vec())
    }
}
