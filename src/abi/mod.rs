//! The abi layer.
