//! Streams as EGL names them: handles, attributes and errors. Their rules are in [`crate::stream`].

mod images;
mod texture;

use std::sync::{Arc, OnceLock};

pub(super) use images::end_of_reads;

use super::handle::{Handle, Kind, Table};
use super::{Attribute, Attributes, Code, Display, Error, Result, token};
use crate::gles::StreamTexture;
use crate::stream::{self, Mode, Settings, State};

static STREAMS: Table<Stream> = Table::new(Kind::Stream);

const READ_ONLY: [u32; 6] = [
    token::STREAM_STATE_KHR,
    token::PRODUCER_FRAME_KHR,
    token::CONSUMER_FRAME_KHR,
    token::STREAM_TIME_NOW_KHR,
    token::STREAM_TIME_CONSUMER_KHR,
    token::STREAM_TIME_PRODUCER_KHR,
];

#[derive(Clone)]
pub struct Stream {
    pub(super) core: Arc<stream::Stream>,
    display: &'static Display,
    /// The consumer, if that is a texture.
    texture: Arc<OnceLock<StreamTexture>>,
}

fn bad_stream() -> Error {
    Code::BadStream.because("the handle names no stream of this display")
}

/// `eglCreateStreamKHR`.
pub fn create(display: &'static Display, list: Attributes) -> Result<Handle> {
    let (mut settings, mut length, mut synchronous) = (Settings::default(), 0, false);
    for attribute in list {
        match attribute.name {
            token::STREAM_FIFO_LENGTH_KHR => length = count(attribute)? as usize,
            token::STREAM_FIFO_SYNCHRONOUS_NV => {
                synchronous = attribute.boolean().map_err(|_| out_of_range(attribute))?
            }
            _ => apply(attribute, &mut settings)?,
        }
    }
    Code::BadMatch.unless(length > 0 || !synchronous, "a synchronous stream needs a FIFO")?;
    let mode = if length == 0 { Mode::Mailbox } else { Mode::Fifo { length, synchronous } };
    let session = display.session()?;
    let core = stream::Stream::new(&session.gpu, mode, settings)?;
    Ok(STREAMS.insert(display.id(), Stream { core, display, texture: Arc::default() }))
}

pub fn get(display: &Display, handle: Handle) -> Result<Stream> {
    STREAMS.get(display.id(), handle).ok_or_else(bad_stream)
}

pub fn destroy(display: &Display, handle: Handle) -> Result<()> {
    STREAMS.remove(display.id(), handle).map(Stream::close).ok_or_else(bad_stream)
}

pub(super) fn destroy_all(display: &Display) {
    STREAMS.drain(display.id()).into_iter().for_each(Stream::close);
}

impl Stream {
    fn close(self) {
        self.core.destroy();
        self.latch(None);
    }

    pub fn set_attribute(&self, attribute: Attribute) -> Result<()> {
        Code::BadState.unless(self.core.state() != State::Disconnected, "the stream is disconnected")?;
        self.core.settings(|settings| apply(attribute, settings))
    }

    /// An attribute of type `EGLint`.
    pub fn attribute(&self, name: u32) -> Result<i32> {
        Ok(match (name, self.core.mode) {
            (token::STREAM_STATE_KHR, _) => state_token(self.core.state()) as i32,
            (token::CONSUMER_LATENCY_USEC_KHR, _) => self.core.settings(|settings| settings.latency as i32),
            (token::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, _) => self.core.settings(|settings| settings.acquire_timeout),
            (token::STREAM_FIFO_LENGTH_KHR, Mode::Fifo { length, .. }) => length as i32,
            (token::STREAM_FIFO_SYNCHRONOUS_NV, Mode::Fifo { synchronous, .. }) => synchronous.into(),
            (token::STREAM_FIFO_LENGTH_KHR | token::STREAM_FIFO_SYNCHRONOUS_NV, Mode::Mailbox) => 0,
            _ => return Err(Error::unknown_attribute(name)),
        })
    }

    /// An attribute of type `EGLuint64KHR`.
    pub fn counter(&self, name: u32) -> Result<u64> {
        match name {
            token::PRODUCER_FRAME_KHR => Ok(self.core.produced().number),
            token::CONSUMER_FRAME_KHR => Ok(self.core.consumed().number),
            _ => Err(Error::unknown_attribute(name)),
        }
    }

    /// An attribute of type `EGLTimeKHR`.
    pub fn time(&self, name: u32) -> Result<u64> {
        match name {
            token::STREAM_TIME_NOW_KHR => Ok(stream::now()),
            token::STREAM_TIME_PRODUCER_KHR => Ok(self.core.produced().time),
            token::STREAM_TIME_CONSUMER_KHR => Ok(self.core.consumed().time),
            _ => Err(Error::unknown_attribute(name)),
        }
    }

    /// `eglCreateStreamSyncNV`.
    pub fn create_sync(&self, kind: u32, list: Attributes) -> Result<Handle> {
        Code::BadAttribute.unless(kind == token::SYNC_NEW_FRAME_NV, "the only type is EGL_SYNC_NEW_FRAME_NV")?;
        list.expect_none()?;
        let session = self.display.session()?;
        Ok(session.syncs.insert(self.core.create_sync()??))
    }
}

/// Sets one of the attributes that can always be set.
fn apply(attribute: Attribute, settings: &mut Settings) -> Result<()> {
    match attribute.name {
        token::CONSUMER_LATENCY_USEC_KHR => settings.latency = count(attribute)?,
        token::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR => {
            settings.acquire_timeout = attribute.value.try_into().map_err(|_| out_of_range(attribute))?;
        }
        token::STREAM_FIFO_LENGTH_KHR | token::STREAM_FIFO_SYNCHRONOUS_NV => {
            return Err(Code::BadAccess.because("the attribute is fixed when the stream is created"));
        }
        name if READ_ONLY.contains(&name) => return Err(Code::BadAccess.because("the attribute is read-only")),
        _ => return Err(attribute.unknown()),
    }
    Ok(())
}

/// A value that is a non-negative `EGLint`.
fn count(attribute: Attribute) -> Result<u32> {
    i32::try_from(attribute.value).and_then(u32::try_from).map_err(|_| out_of_range(attribute))
}

fn out_of_range(attribute: Attribute) -> Error {
    attribute.bad_value().recoded(Code::BadParameter)
}

fn state_token(state: State) -> u32 {
    match state {
        State::Created => token::STREAM_STATE_CREATED_KHR,
        State::Connecting => token::STREAM_STATE_CONNECTING_KHR,
        State::Empty => token::STREAM_STATE_EMPTY_KHR,
        State::NewFrame => token::STREAM_STATE_NEW_FRAME_AVAILABLE_KHR,
        State::OldFrame => token::STREAM_STATE_OLD_FRAME_AVAILABLE_KHR,
        State::Disconnected => token::STREAM_STATE_DISCONNECTED_KHR,
    }
}

impl From<stream::Error> for Error {
    fn from(error: stream::Error) -> Self {
        let code = match error {
            stream::Error::Device(error) => return error.into(),
            stream::Error::State(_) => Code::BadState,
            stream::Error::Access(_) => Code::BadAccess,
            stream::Error::NotHeld => Code::BadParameter,
            stream::Error::Destroyed => Code::BadStream,
        };
        code.because(error.to_string())
    }
}
