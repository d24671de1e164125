//! KHR_debug and ARB_debug_output: messages, their filters and groups.

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use super::inspect::{DebugMode, SETTINGS, log_error};
use super::prelude::*;
use crate::host;

const SOURCES: &[GLenum] = &[
    GL_DEBUG_SOURCE_APPLICATION,
    GL_DEBUG_SOURCE_THIRD_PARTY,
    GL_DEBUG_SOURCE_API,
    GL_DEBUG_SOURCE_WINDOW_SYSTEM,
    GL_DEBUG_SOURCE_SHADER_COMPILER,
    GL_DEBUG_SOURCE_OTHER,
];
const PROGRAM_SOURCES: &[GLenum] = SOURCES.split_at(2).0;
const TYPES: &[GLenum] = &[
    GL_DEBUG_TYPE_ERROR,
    GL_DEBUG_TYPE_DEPRECATED_BEHAVIOR,
    GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR,
    GL_DEBUG_TYPE_PORTABILITY,
    GL_DEBUG_TYPE_PERFORMANCE,
    GL_DEBUG_TYPE_OTHER,
    GL_DEBUG_TYPE_MARKER,
    GL_DEBUG_TYPE_PUSH_GROUP,
    GL_DEBUG_TYPE_POP_GROUP,
];
const SEVERITIES: &[GLenum] =
    &[GL_DEBUG_SEVERITY_HIGH, GL_DEBUG_SEVERITY_MEDIUM, GL_DEBUG_SEVERITY_LOW, GL_DEBUG_SEVERITY_NOTIFICATION];

/// What identifies a message. In a filter, GL_DONT_CARE and no id match anything.
#[derive(Clone, Copy, PartialEq)]
pub struct Topic {
    pub source: GLenum,
    pub kind: GLenum,
    pub severity: GLenum,
    pub id: Option<GLuint>,
}

impl Topic {
    fn covers(&self, other: &Topic) -> bool {
        let matches = |wanted, actual| wanted == GL_DONT_CARE || wanted == actual;
        matches(self.source, other.source)
            && matches(self.kind, other.kind)
            && matches(self.severity, other.severity)
            && (self.id.is_none() || self.id == other.id)
    }
}

#[derive(Clone)]
pub struct Message {
    pub topic: Topic,
    /// With its terminating zero.
    pub text: Vec<u8>,
}

#[derive(Clone, Copy, Default)]
pub struct Callback {
    pub function: GLDEBUGPROC,
    pub user: usize,
}

/// Filters and whether they enable. The last one that covers a message decides.
type Filters = Vec<(Topic, bool)>;

pub struct Debug {
    pub(super) callback: Callback,
    filters: Filters,
    /// For each pushed group, its message and the filters around it.
    pub(super) groups: Vec<(Message, Filters)>,
    pub(super) log: VecDeque<Message>,
    undelivered: Vec<Message>,
}

impl Default for Debug {
    fn default() -> Self {
        let low = Topic { source: GL_DONT_CARE, kind: GL_DONT_CARE, severity: GL_DEBUG_SEVERITY_LOW, id: None };
        Self {
            callback: Callback::default(),
            filters: vec![(low, false)],
            groups: Vec::new(),
            log: VecDeque::new(),
            undelivered: Vec::new(),
        }
    }
}

impl Debug {
    #[inline]
    pub fn has_undelivered(&self) -> bool {
        !self.undelivered.is_empty()
    }

    pub fn take_undelivered(&mut self) -> (Callback, Vec<Message>) {
        (self.callback, std::mem::take(&mut self.undelivered))
    }
}

fn message(topic: Topic, text: &[u8]) -> Result<Message> {
    check(
        text.len() < limits::DEBUG_MESSAGE_LENGTH,
        "length",
        text.len() as f64,
        "be less than GL_MAX_DEBUG_MESSAGE_LENGTH",
    )?;
    Ok(Message { topic, text: [text, &[0]].concat() })
}

impl Context {
    fn emit(&mut self, message: Message) {
        let deciding = self.debug.filters.iter().rfind(|(filter, _)| filter.covers(&message.topic));
        if !self.is_on::<GL_DEBUG_OUTPUT>() || deciding.is_some_and(|(_, enabled)| !enabled) {
            return;
        }
        if self.debug.callback.function.is_some() {
            self.debug.undelivered.push(message);
        } else if self.debug.log.len() < limits::DEBUG_LOGGED_MESSAGES {
            self.debug.log.push_back(message);
        }
    }

    pub(super) fn explain(&mut self, error: Error, arguments: &dyn fmt::Display) {
        let (code, call) = (EnumName(error.code), self.call.name);
        let outer = self.redirection.as_ref().map(|it| format!("{}, run as ", it.command)).unwrap_or_default();
        let text = format_args!("{code} in {outer}{call}{arguments}: {error}");
        log_error(text);
        self.report(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, error.code, text);
        DebugMode::escalate();
    }

    /// A finding of the sanitizer counts as an error, but for the context's error flag.
    pub(super) fn report_undefined(&mut self, text: fmt::Arguments) {
        let text = format_args!("undefined behaviour in {}: {text}", self.call.name);
        log_error(text);
        self.report(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR, 0, text);
        DebugMode::escalate();
    }

    /// The open debug groups, from the outermost.
    pub(super) fn debug_groups(&self) -> Vec<String> {
        let text = |message: &Message| String::from_utf8_lossy(&message.text[..message.text.len() - 1]).into_owned();
        self.debug.groups.iter().map(|(message, _)| text(message)).collect()
    }

    pub(super) fn report_compiler_error(&mut self, log: &str) {
        self.report(GL_DEBUG_SOURCE_SHADER_COMPILER, GL_DEBUG_TYPE_ERROR, 0, format_args!("{log}"));
    }

    /// Tells of the shaders that were cut short since the last call: on standard error the first time, and to the
    /// program's debug output every time.
    pub(super) fn report_runaways(&mut self) {
        const TEXT: &str = "a shader was cut short, because its loops did not end; what it wrote is undefined";
        static WAS_SAID: AtomicBool = AtomicBool::new(false);
        if self.device.take_cut_short() {
            if !WAS_SAID.swap(true, Ordering::Relaxed) && SETTINGS.debug.is_none() {
                host::say(format_args!("{TEXT}"));
            }
            self.report(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR, 0, format_args!("{TEXT}"));
        }
    }

    pub(super) fn report_warning(&mut self, text: fmt::Arguments) {
        let call = self.call.name;
        self.report(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_OTHER, 0, format_args!("warning in {call}: {text}"));
    }

    /// The same text goes to standard error, if FRISKET_DEBUG is set, and to the program's debug output.
    fn report(&mut self, source: GLenum, kind: GLenum, id: GLuint, text: fmt::Arguments) {
        self.inspect_message(text);
        if SETTINGS.debug.is_some() {
            let caller = host::process::caller().map(|caller| format!("\n    called from {caller}"));
            host::say(format_args!("{text}{}", caller.unwrap_or_default()));
        }
        if self.is_on::<GL_DEBUG_OUTPUT>() {
            let text = text.to_string().bytes().take(limits::DEBUG_MESSAGE_LENGTH - 1).chain([0]).collect();
            let severity = if kind == GL_DEBUG_TYPE_ERROR { GL_DEBUG_SEVERITY_HIGH } else { GL_DEBUG_SEVERITY_MEDIUM };
            self.emit(Message { topic: Topic { source, kind, severity, id: Some(id) }, text });
        }
    }

    pub fn debug_message_callback(&mut self, callback: Callback) -> Result {
        self.debug.callback = callback;
        Ok(())
    }

    pub fn debug_message_control(&mut self, topic: Topic, ids: &[GLuint], enabled: bool) -> Result {
        let fields =
            [("source", topic.source, SOURCES), ("type", topic.kind, TYPES), ("severity", topic.severity, SEVERITIES)];
        for (argument, value, valid) in fields.into_iter().filter(|(_, value, _)| *value != GL_DONT_CARE) {
            one_of(argument, value, valid)?;
        }
        let identifies = topic.source != GL_DONT_CARE && topic.kind != GL_DONT_CARE && topic.severity == GL_DONT_CARE;
        require(ids.is_empty() || identifies, "ids need a source and a type, and no severity")?;
        for id in ids.iter().copied().map(Some).chain(ids.is_empty().then_some(None)) {
            let filter = Topic { id, ..topic };
            self.debug.filters.retain(|(older, _)| !filter.covers(older));
            self.debug.filters.push((filter, enabled));
        }
        Ok(())
    }

    pub fn debug_message_insert(&mut self, topic: Topic, text: &[u8]) -> Result {
        one_of("source", topic.source, PROGRAM_SOURCES)?;
        one_of("type", topic.kind, TYPES)?;
        one_of("severity", topic.severity, SEVERITIES)?;
        self.emit(message(topic, text)?);
        Ok(())
    }

    /// Takes up to `count` messages from the log, as long as their texts fit in `room` bytes.
    pub fn take_debug_messages(&mut self, count: usize, mut room: usize) -> Vec<Message> {
        let fits = |message: &&Message| room.checked_sub(message.text.len()).map(|rest| room = rest).is_some();
        let taken = self.debug.log.iter().take(count).take_while(fits).count();
        self.debug.log.drain(..taken).collect()
    }

    pub fn push_debug_group(&mut self, source: GLenum, id: GLuint, text: &[u8]) -> Result {
        one_of("source", source, PROGRAM_SOURCES)?;
        let topic =
            Topic { source, kind: GL_DEBUG_TYPE_PUSH_GROUP, severity: GL_DEBUG_SEVERITY_NOTIFICATION, id: Some(id) };
        let message = message(topic, text)?;
        if self.debug.groups.len() + 1 == limits::DEBUG_GROUP_STACK_DEPTH {
            return Err(Error::new(GL_STACK_OVERFLOW, "the stack of debug groups is full"));
        }
        self.debug.groups.push((message.clone(), self.debug.filters.clone()));
        self.emit(message);
        Ok(())
    }

    pub fn pop_debug_group(&mut self) -> Result {
        let (mut message, filters) =
            self.debug.groups.pop().ok_or(Error::new(GL_STACK_UNDERFLOW, "no debug group is pushed"))?;
        self.debug.filters = filters;
        message.topic.kind = GL_DEBUG_TYPE_POP_GROUP;
        self.emit(message);
        Ok(())
    }
}
