//! The glsl layer.
