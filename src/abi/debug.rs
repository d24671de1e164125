//! KHR_debug and ARB_debug_output.

use super::prelude::*;
use super::queries::sync_name;
use crate::gl::Result;
use crate::gl::debug::{Callback, Message, Topic};

pub fn deliver((Callback { function, user }, messages): (Callback, Vec<Message>)) {
    let Some(function) = function else { return };
    for Message { topic, text } in messages {
        let (id, length, user) =
            (topic.id.unwrap_or(0), text.len() as GLsizei - 1, std::ptr::with_exposed_provenance(user));
        // SAFETY: the program gave this function for this purpose, and the text ends with a zero.
        unsafe { function(topic.source, topic.kind, id, topic.severity, length, text.as_ptr().cast(), user) };
    }
}

/// Without a buffer, the length is that of the whole label.
///
/// # Safety
/// As for [`write_text`].
unsafe fn write_label(label: Result<Vec<u8>>, capacity: GLsizei, length: *mut GLsizei, out: *mut GLchar) -> Result {
    let capacity = unsigned("bufSize", capacity)?;
    // SAFETY: the caller vouches for the memory, and nothing is written through a null buffer.
    unsafe {
        write_text(
            &label?,
            if out.is_null() || capacity == 0 { usize::MAX } else { capacity },
            length,
            if capacity == 0 { std::ptr::null_mut() } else { out },
        )
    };
    Ok(())
}

commands! { gl;
    direct glDebugMessageCallback(function, user)
        => gl.debug_message_callback(Callback { function, user: user.expose_provenance() });
    direct glDebugMessageControl(source, kind, severity, n, ids, enabled)
        => gl.debug_message_control(Topic { source, kind, severity, id: None }, &counted(n, ids)?, enabled);
    direct glDebugMessageInsert(source, kind, id, severity, length, message)
        => gl.debug_message_insert(Topic { source, kind, severity, id: Some(id) }, text(message, length));
    direct glGetDebugMessageLog(count, capacity, sources, kinds, ids, severities, lengths, out) => {
        let room = if out.is_null() { usize::MAX } else { unsigned("bufSize", capacity)? };
        let messages = gl.take_debug_messages(count as usize, room);
        write(sources, messages.iter().map(|message| message.topic.source));
        write(kinds, messages.iter().map(|message| message.topic.kind));
        write(ids, messages.iter().map(|message| message.topic.id.unwrap_or(0)));
        write(severities, messages.iter().map(|message| message.topic.severity));
        write(lengths, messages.iter().map(|message| message.text.len() as GLsizei));
        write(out.cast(), messages.iter().flat_map(|message| message.text.iter().copied()));
        Ok(messages.len() as GLuint)
    };
    direct glPushDebugGroup(source, id, length, message) => gl.push_debug_group(source, id, text(message, length));
    direct glPopDebugGroup() => gl.pop_debug_group();
    direct glObjectLabel(kind, name, length, label) => gl.object_label(Some(kind), name, text(label, length));
    direct glObjectPtrLabel(sync, length, label) => gl.object_label(None, sync_name(sync), text(label, length));
    direct glGetObjectLabel(kind, name, capacity, length, out)
        => write_label(gl.get_object_label(Some(kind), name), capacity, length, out);
    direct glGetObjectPtrLabel(sync, capacity, length, out)
        => write_label(gl.get_object_label(None, sync_name(sync)), capacity, length, out);
}
