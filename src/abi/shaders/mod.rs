//! Entry points of shaders, programs and uniforms.
