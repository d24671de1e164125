//! Transform feedback.

use crate::abi::prelude::*;

commands! { gl;
    direct glGenTransformFeedbacks(n, names) => gl.gen_transform_feedbacks(counted_mut(n, names)?);
    direct glDeleteTransformFeedbacks(n, names) => gl.delete_transform_feedbacks(counted(n, names)?);
    direct glIsTransformFeedback(name) => gl.is_transform_feedback(name);
    listed glBindTransformFeedback(target, name) => gl.bind_transform_feedback(target, name);
    listed glBeginTransformFeedback(mode) => gl.begin_transform_feedback(mode);
    listed glEndTransformFeedback() => gl.end_transform_feedback();
    listed glPauseTransformFeedback() => gl.pause_transform_feedback(true);
    listed glResumeTransformFeedback() => gl.pause_transform_feedback(false);
}
