//! Loads the built library as any program would, through an EGL client that knows nothing of it.

mod contexts;
mod osmesa;
mod session;
mod shaders;
