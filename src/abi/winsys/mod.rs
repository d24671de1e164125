//! Entry points of GLX, EGL and OSMesa.
