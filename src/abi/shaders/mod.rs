//! Entry points of shaders, programs and uniforms.

mod assembly;
mod objects;
mod pipelines;
mod program_uniforms;
mod resources;
mod transform_feedback;
mod uniforms;
