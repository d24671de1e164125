//! Entry points of shaders, programs and uniforms.

mod assembly;
mod objects;
mod transform_feedback;
mod uniforms;
