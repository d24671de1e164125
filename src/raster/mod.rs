//! The raster layer.
