//! The winsys layer.
