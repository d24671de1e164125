//! EGL's objects and errors.

use std::ffi::{CStr, c_char};

use frisket::gl::Api;
use frisket::gl::enums::*;
use khronos_egl::{self as egl, Error};

use crate::session::*;

#[test]
fn each_api_gets_its_own_kind_of_context() {
    let (desktop, es) = (Api::Compatibility.version().to_string(), format!("OpenGL ES {}", Api::Es2.version()));
    for (api, version) in [(egl::OPENGL_API, desktop), (egl::OPENGL_ES_API, es)] {
        let _session = Session::new(api);
        let reported = call!(glGetString(GL_VERSION => u32) -> *const c_char);
        // SAFETY: the string is static and ends in zero.
        let reported = unsafe { CStr::from_ptr(reported) };
        assert!(reported.to_str().unwrap().starts_with(&version));
        clear([1.0, 0.0, 1.0, 0.0]);
        assert!(read(GL_RGBA).iter().all(|&pixel| pixel == [255, 0, 255, 0]));
    }
}

#[test]
fn a_version_that_we_lack_fails_so_that_programs_can_fall_back() {
    for api in [egl::OPENGL_API, egl::OPENGL_ES_API] {
        let session = Session::new(api);
        let create = |wishes: &[egl::Int]| EGL.create_context(session.display, session.config, None, wishes).err();
        assert_eq!(create(&[egl::CONTEXT_MAJOR_VERSION, 5, egl::NONE]), Some(Error::BadMatch));
        assert_eq!(create(&[egl::WIDTH, 3, egl::NONE]), Some(Error::BadAttribute));
    }
}

#[test]
fn a_context_is_current_in_one_thread_at_a_time() {
    let session = Session::new(egl::OPENGL_API);
    clear([0.0, 1.0, 0.0, 1.0]);
    let handles =
        [session.display.as_ptr(), session.surface.as_ptr(), session.context.as_ptr()].map(|handle| handle.addr());
    let read_elsewhere = move || {
        let [display, surface, context] = handles;
        let bound =
            call!(eglMakeCurrent(display => usize, surface => usize, surface => usize, context => usize) -> u32);
        let outcome = if bound == egl::TRUE { Ok(read(GL_RGBA)[0]) } else { Err(EGL.get_error()) };
        EGL.release_thread().map(|()| outcome).unwrap()
    };
    assert_eq!(std::thread::spawn(read_elsewhere).join().unwrap(), Err(Some(Error::BadAccess)));
    EGL.release_thread().unwrap();
    assert_eq!(std::thread::spawn(read_elsewhere).join().unwrap(), Ok([0, 255, 0, 255]));
}

#[test]
fn what_is_destroyed_while_current_works_until_it_is_released() {
    let session = Session::new(egl::OPENGL_API);
    EGL.destroy_context(session.display, session.context).unwrap();
    EGL.destroy_surface(session.display, session.surface).unwrap();
    clear([0.0, 0.0, 1.0, 1.0]);
    assert_eq!(read(GL_RGBA)[0], [0, 0, 255, 255]);
    assert_eq!(session.bind(session.context), Err(Error::BadContext));
    EGL.release_thread().unwrap();
    assert_eq!(call!(glCreateProgram() -> u32), 0);
}

#[test]
fn a_deleted_program_lives_until_the_last_context_lets_go() {
    let session = Session::new(egl::OPENGL_API);
    let user = EGL.create_context(session.display, session.config, Some(session.context), &[egl::NONE]).unwrap();
    session.bind(user).unwrap();
    let program = use_fragment_shader("void main() {}");
    session.bind(session.context).unwrap();
    call!(glDeleteProgram(program => u32));
    assert!(call!(glIsProgram(program => u32) -> bool));
    EGL.destroy_context(session.display, user).unwrap();
    assert!(!call!(glIsProgram(program => u32) -> bool));
}

#[test]
fn a_fence_signals() {
    let session = Session::new(egl::OPENGL_API);
    clear([1.0; 4]);
    // SAFETY: the fence is of this display, and is not used once destroyed.
    unsafe {
        let fence = EGL.create_sync(session.display, egl::SYNC_FENCE as egl::Enum, &[egl::ATTRIB_NONE]).unwrap();
        assert_eq!(EGL.client_wait_sync(session.display, fence, 0, egl::FOREVER), Ok(egl::CONDITION_SATISFIED));
        assert_eq!(EGL.get_sync_attrib(session.display, fence, egl::SYNC_STATUS), Ok(egl::SIGNALED as egl::Attrib));
        assert_eq!(EGL.destroy_sync(session.display, fence), Ok(()));
    }
}

#[test]
fn a_context_with_no_config_takes_any_surface() {
    for api in [egl::OPENGL_API, egl::OPENGL_ES_API] {
        let session = Session::new(api);
        // SAFETY: a null config is `EGL_NO_CONFIG_KHR`.
        let no_config = unsafe { egl::Config::from_ptr(std::ptr::null_mut()) };
        let wishes = [egl::CONTEXT_MAJOR_VERSION, 2, egl::NONE];
        let context = EGL.create_context(session.display, no_config, None, &wishes).unwrap();
        assert_eq!(EGL.query_context(session.display, context, egl::CONFIG_ID), Ok(0));
        session.bind(context).unwrap();
        clear([1.0, 0.0, 1.0, 0.0]);
        assert_eq!(read(GL_RGBA)[0], [255, 0, 255, 0]);
    }
}

#[test]
fn a_bad_config_is_reported_before_a_bad_pixmap_except_by_the_platform_call() {
    let session = Session::new(egl::OPENGL_API);
    let (display, good) = (session.display.as_ptr().addr(), session.config.as_ptr().addr());
    for (config, error) in [(usize::MAX, Error::BadConfig), (good, Error::BadNativePixmap)] {
        call!(eglCreatePixmapSurface(display => usize, config => usize, 0 => usize, 0 => usize) -> usize);
        assert_eq!(EGL.get_error(), Some(error));
        call!(eglCreatePlatformPixmapSurface(display => usize, config => usize, 0 => usize, 0 => usize) -> usize);
        assert_eq!(EGL.get_error(), Some(Error::BadNativePixmap));
    }
}
