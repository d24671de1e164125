//! Conversion of pixels between images and client memory.
