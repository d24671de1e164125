//! Transform feedback.

use crate::abi::prelude::*;

commands! { gl;
    direct glGenTransformFeedbacks(n, names) => new_names(n, names, |names| gl.gen_transform_feedbacks(names));
    direct glDeleteTransformFeedbacks(n, names) => gl.delete_transform_feedbacks(&counted(n, names)?);
    direct glIsTransformFeedback(name) => gl.is_transform_feedback(name);
    direct glCreateTransformFeedbacks(n, names) => new_names(n, names, |names| gl.create_transform_feedbacks(names));
    direct glTransformFeedbackBufferBase(name, index, buffer)
        => gl.transform_feedback_buffer(name, index, buffer, 0, None);
    direct glTransformFeedbackBufferRange(name, index, buffer, offset, size)
        => gl.transform_feedback_buffer(name, index, buffer, offset, Some(size));
    direct glGetTransformFeedbackiv(name, pname, out) => answer(
        out, gl.get_transform_feedback(name, &[GL_TRANSFORM_FEEDBACK_ACTIVE, GL_TRANSFORM_FEEDBACK_PAUSED], pname, 0));
    direct glGetTransformFeedbacki_v(name, pname, index, out)
        => answer(out, gl.get_transform_feedback(name, &[GL_TRANSFORM_FEEDBACK_BUFFER_BINDING], pname, index));
    direct glGetTransformFeedbacki64_v(name, pname, index, out) => answer(out, gl.get_transform_feedback(
        name, &[GL_TRANSFORM_FEEDBACK_BUFFER_START, GL_TRANSFORM_FEEDBACK_BUFFER_SIZE], pname, index));
    listed glBindTransformFeedback(target, name) => gl.bind_transform_feedback(target, name);
    listed glBeginTransformFeedback(mode) => gl.begin_transform_feedback(mode);
    listed glEndTransformFeedback() => gl.end_transform_feedback();
    listed glPauseTransformFeedback() => gl.pause_transform_feedback(true);
    listed glResumeTransformFeedback() => gl.pause_transform_feedback(false);
}
