//! The gl layer.
