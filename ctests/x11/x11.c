/* GLX and EGL on an X server, judged by what the server shows. */
#include "window.h"

static void a_swap_shows_the_picture_the_right_way_up(void) {
    start(1);
    draw_stencil_picture();
    glColor3f(0, 0, 1);
    glRectf(-1, -1, -0.5f, -0.5f);
    glXSwapBuffers(display, window);
    REQUIRE(server_shows_picture(window, SIDE));
    REQUIRE(pixel_at(window, 0, SIDE - 1) == visual->blue_mask);
}

static void a_flush_shows_a_single_buffer(void) {
    start(0);
    draw_stencil_picture();
    REQUIRE(server_shows_picture(window, SIDE));
}

static void frames_arrive_in_order(void) {
    start(1);
    for (int frame = 0; frame < 100; frame++) {
        glClearColor(0, frame % 3 == 0, frame % 3 != 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glXSwapBuffers(display, window);
    }
    glFinish();
    REQUIRE(pixel_at(window, 5, 5) == visual->green_mask);
}

/* Buffers take turns, and each is spared the copy of a cleared tile that it holds already. */
static void a_plain_background_comes_back_after_each_picture(void) {
    start(1);
    for (int frame = 0; frame < 24; frame++) {
        int kind = frame / 2 % 4;
        kind == 2 ? draw_stencil_picture() : clear_to(kind == 0, 0, kind != 0);
        swap();
        glFinish();
        REQUIRE(kind == 2 ? server_shows_picture(window, SIDE)
                          : pixel_at(window, SIDE / 2 - 1, 0) == (kind ? visual->blue_mask : visual->red_mask));
    }
}

static void the_front_buffer_holds_the_last_frame_when_first_used(void) {
    for (int resized = 0; resized < 2; resized++) {
        start(1);
        for (int frame = 0; frame < 5; frame++) {
            frame < 4 ? clear_to(0, 0, 1) : draw_stencil_picture();
            swap();
        }
        clear_to(1, 1, 1);
        if (resized) {
            XResizeWindow(display, window, SIDE + 1, SIDE);
            glViewport(0, 0, SIDE + 1, SIDE);
        }
        glReadBuffer(GL_FRONT);
        REQUIRE(shows_stencil_picture(SIDE, SIDE));
        swap();
        REQUIRE(!shows_stencil_picture(SIDE, SIDE));
    }
}

static void each_chosen_visual_keeps_what_was_asked_for(void) {
    static const struct {
        int wishes[6];
        GLenum query;
    } kinds[] = {{{GLX_RGBA, GLX_ACCUM_RED_SIZE, 1}, GL_ACCUM_RED_BITS}, {{GLX_RGBA, GLX_DOUBLEBUFFER}, GL_DOUBLEBUFFER},
                 {{GLX_RGBA, GLX_SAMPLE_BUFFERS, 1}, GL_SAMPLES},         {{GLX_RGBA, GLX_ALPHA_SIZE, 1}, GL_ALPHA_BITS}};
    XVisualInfo *chosen[4];
    REQUIRE((display = XOpenDisplay(NULL)));
    for (int kind = 0; kind < 4; kind++)
        REQUIRE((chosen[kind] = glXChooseVisual(display, DefaultScreen(display), (int *)kinds[kind].wishes)));
    for (int kind = 0; kind < 4; kind++) {
        visual = chosen[kind];
        create_window();
        REQUIRE(glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True)));
        for (int other = 0; other < 4; other++) {
            GLint value;
            glGetIntegerv(kinds[other].query, &value);
            REQUIRE((value != 0) == (other == kind));
        }
    }
}

static void a_pixmap_takes_drawing_from_both_sides(void) {
    start(0);
    Pixmap pixmap = XCreatePixmap(display, window, SIDE, SIDE, visual->depth);
    REQUIRE(glXMakeCurrent(display, glXCreateGLXPixmap(display, visual, pixmap), context));
    draw_stencil_picture();
    glXWaitGL();
    XDrawPoint(display, pixmap, XCreateGC(display, pixmap, GCForeground, &(XGCValues){.foreground = visual->blue_mask}), 3, 3);
    glXWaitX();
    glRectf(-1, -1, -0.9f, -0.9f);
    REQUIRE(server_shows_picture(pixmap, SIDE));
    REQUIRE(pixel_at(pixmap, 3, 3) == visual->blue_mask);
}

static void a_font_draws_as_the_server_draws_it(void) {
    start(0);
    XGCValues ink = {.foreground = visual->green_mask, .font = XLoadFont(display, "fixed")};
    glXUseXFont(ink.font, 0, 128, 1000);
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(0, 1, 0);
    glRasterPos2f(-1, 0);
    glListBase(1000);
    glCallLists(4, GL_UNSIGNED_BYTE, "Fg j");
    glFinish();
    Pixmap expected = XCreatePixmap(display, window, SIDE, SIDE, visual->depth);
    XFillRectangle(display, expected, XCreateGC(display, expected, 0, NULL), 0, 0, SIDE, SIDE);
    XDrawString(display, expected, XCreateGC(display, expected, GCForeground | GCFont, &ink), 0, SIDE / 2, "Fg j", 4);
    int inked = 0;
    for (int y = 16; y < 40; y++) {
        for (int x = 0; x < 32; x++) {
            REQUIRE(pixel_at(window, x, y) == pixel_at(expected, x, y));
            inked += pixel_at(window, x, y) != 0;
        }
    }
    REQUIRE(inked > 20);
}

static int integer(GLenum name) {
    GLint value = -1;
    glGetIntegerv(name, &value);
    return value;
}

static void a_font_leaves_an_open_list_whole(void) {
    start(0);
    glNewList(1, GL_COMPILE);
    glStencilMask(5);
    glXUseXFont(XLoadFont(display, "fixed"), 'A', 2, 1000);
    REQUIRE(integer(GL_LIST_INDEX) == 1);
    glEndList();
    glCallList(1);
    REQUIRE(glIsList(1000) && glIsList(1001) && integer(GL_STENCIL_WRITEMASK) == 5 && glGetError() == GL_NO_ERROR);
}

static void a_font_leaves_the_programs_state_alone(void) {
    start(0);
    Font font = XLoadFont(display, "fixed");
    int depth = integer(GL_MAX_CLIENT_ATTRIB_STACK_DEPTH);
    for (int entry = 0; entry < depth; entry++)
        glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 100);
    GLX(PFNGLBINDBUFFERPROC, "glBindBuffer")(GL_PIXEL_UNPACK_BUFFER, 7);
    glXUseXFont(font, 'A', 1, 1000);
    REQUIRE(glIsList(1000) && glGetError() == GL_NO_ERROR && integer(GL_CLIENT_ATTRIB_STACK_DEPTH) == depth);
    REQUIRE(integer(GL_UNPACK_ROW_LENGTH) == 100 && integer(GL_UNPACK_ALIGNMENT) == 4);
    REQUIRE(integer(GL_PIXEL_UNPACK_BUFFER_BINDING) == 7);

    GLfloat position[4];
    glXUseXFont(font, 'A', 2, 0);
    glGetFloatv(GL_CURRENT_RASTER_POSITION, position);
    REQUIRE(glGetError() == GL_INVALID_VALUE && glIsList(1) && position[0] == 0);
}

static void a_swap_interval_paces_frames(void) {
    start(1);
    GLX(PFNGLXSWAPINTERVALEXTPROC, "glXSwapIntervalEXT")(display, window, 2);
    double before = seconds();
    for (int frame = 0; frame <= 6; frame++)
        glXSwapBuffers(display, window);
    REQUIRE(seconds() - before >= 6 * 2 / 60.0);
}

static void a_missing_version_is_an_x_error(void) {
    start(1);
    int count, first_error, wishes[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 4, GLX_CONTEXT_MINOR_VERSION_ARB, 6, None};
    PFNGLXCREATECONTEXTATTRIBSARBPROC create = GLX(void *, "glXCreateContextAttribsARB");
    XSetErrorHandler(note_error);
    REQUIRE(glXQueryExtension(display, &first_error, NULL));
    REQUIRE(!create(display, *glXGetFBConfigs(display, DefaultScreen(display), &count), NULL, True, wishes));
    REQUIRE(last_error == first_error + 9 /* GLXBadFBConfig */);
}

static void the_window_and_the_display_may_go_before_the_context(void) {
    start(1);
    XDestroyWindow(display, window);
    for (int frame = 0; frame < 4; frame++) {
        draw_stencil_picture();
        glXSwapBuffers(display, window);
    }
    XCloseDisplay(display);
    glDrawBuffer(GL_FRONT);
    glReadBuffer(GL_FRONT);
    draw_stencil_picture();
    glFinish();
    REQUIRE(shows_stencil_picture(SIDE, SIDE));
    start(1);
    draw_stencil_picture();
    glXSwapBuffers(display, window);
    REQUIRE(server_shows_picture(window, SIDE));
}

static GLXFBConfig current_config(void) {
    int count, wishes[] = {GLX_FBCONFIG_ID, 0, None};
    REQUIRE(glXQueryContext(display, context, GLX_FBCONFIG_ID, &wishes[1]) == Success);
    return *glXChooseFBConfig(display, DefaultScreen(display), wishes, &count);
}

static void a_glx_window_ends_with_its_x_window(void) {
    start(1);
    GLXWindow kept = glXCreateWindow(display, current_config(), window, NULL);
    create_window();
    GLXWindow ended = glXCreateWindow(display, current_config(), window, NULL);
    XDestroyWindow(display, window);
    create_window();
    REQUIRE(glXCreateWindow(display, current_config(), window, NULL));

    int first_error;
    unsigned width;
    REQUIRE(glXQueryExtension(display, &first_error, NULL));
    XSetErrorHandler(note_error);
    glXQueryDrawable(display, kept, GLX_WIDTH, &width);
    REQUIRE(width == SIDE && !last_error);
    glXQueryDrawable(display, ended, GLX_WIDTH, &width);
    REQUIRE(last_error == first_error + 2 /* GLXBadDrawable */);
    glXDestroyWindow(display, ended);
    REQUIRE(last_error == first_error + 12 /* GLXBadWindow */);
}

static void an_x_window_takes_a_second_glx_window_as_on_mesa(void) {
    start(1);
    REQUIRE(glXCreateWindow(display, current_config(), window, NULL));
    GLXWindow second = glXCreateWindow(display, current_config(), window, NULL);
    REQUIRE(glXMakeCurrent(display, second, context));
    draw_stencil_picture();
    glXSwapBuffers(display, second);
    REQUIRE(server_shows_picture(window, SIDE));
}

static void *draw_and_let_go(void *unused) {
    REQUIRE(glXMakeCurrent(display, window, context));
    draw_stencil_picture();
    REQUIRE(glXMakeCurrent(display, None, NULL));
    return unused;
}

static void a_context_moves_between_threads(void) {
    XInitThreads();
    start(1);
    REQUIRE(glXMakeCurrent(display, None, NULL));
    pthread_t thread;
    REQUIRE(!pthread_create(&thread, NULL, draw_and_let_go, NULL) && !pthread_join(thread, NULL));
    REQUIRE(glXMakeCurrent(display, window, context));
    glXSwapBuffers(display, window);
    REQUIRE(server_shows_picture(window, SIDE));
}

static void *draw_and_end(void *unused) {
    REQUIRE(glXMakeCurrent(display, window, context));
    draw_stencil_picture();
    return unused;
}

static void a_thread_that_ends_lets_go_of_its_context(void) {
    XInitThreads();
    start(1);
    REQUIRE(glXMakeCurrent(display, None, NULL));
    pthread_t thread;
    REQUIRE(!pthread_create(&thread, NULL, draw_and_end, NULL) && !pthread_join(thread, NULL));
    REQUIRE(glXMakeCurrent(display, window, context) && shows_stencil_picture(SIDE, SIDE));
}

static void a_pbuffer_shares_lists_and_its_context_outlives_destruction(void) {
    start(1);
    glNewList(1, GL_COMPILE);
    draw_stencil_picture();
    glEndList();
    int count, wishes[] = {GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_STENCIL_SIZE, 1, GLX_SAMPLES, 4, None};
    GLXFBConfig config = *glXChooseFBConfig(display, DefaultScreen(display), wishes, &count);
    GLXPbuffer pbuffer = glXCreatePbuffer(display, config, (int[]){GLX_PBUFFER_WIDTH, SIDE, GLX_PBUFFER_HEIGHT, SIDE, None});
    GLXContext second = glXCreateNewContext(display, config, GLX_RGBA_TYPE, context, True);
    REQUIRE(glXMakeContextCurrent(display, pbuffer, pbuffer, second));
    glXDestroyContext(display, context);
    glXDestroyContext(display, second);
    glCallList(1);
    REQUIRE(shows_stencil_picture(SIDE, SIDE));
}

static void glx_gives_an_es_context(void) {
    start(1);
    int count, wishes[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 2, GLX_CONTEXT_PROFILE_MASK_ARB, GLX_CONTEXT_ES2_PROFILE_BIT_EXT, None};
    PFNGLXCREATECONTEXTATTRIBSARBPROC create = GLX(void *, "glXCreateContextAttribsARB");
    GLXFBConfig config = *glXGetFBConfigs(display, DefaultScreen(display), &count);
    REQUIRE(glXMakeCurrent(display, window, create(display, config, NULL, True, wishes)));
    REQUIRE(!strncmp((const char *)glGetString(GL_VERSION), "OpenGL ES ", 10));
    glMatrixMode(GL_PROJECTION);
    REQUIRE(glGetError() == GL_INVALID_OPERATION);
}

static void egl_draws_in_a_window(void) {
    start_way(1);
    REQUIRE(!eglCreateWindowSurface(egl, egl_config, window, NULL) && eglGetError() == EGL_BAD_ALLOC);
    draw_stencil_picture();
    REQUIRE(eglSwapBuffers(egl, egl_surface) && server_shows_picture(window, SIDE));
    XDestroyWindow(display, window);
    XCloseDisplay(display);
    REQUIRE(!eglSwapBuffers(egl, egl_surface) && eglGetError() == EGL_BAD_NATIVE_WINDOW);
    REQUIRE(eglTerminate(egl) && eglReleaseThread());
}

ISOLATED_MAIN(CASE(a_swap_shows_the_picture_the_right_way_up), CASE(a_flush_shows_a_single_buffer),
              CASE(frames_arrive_in_order), CASE(the_front_buffer_holds_the_last_frame_when_first_used),
              CASE(each_chosen_visual_keeps_what_was_asked_for), CASE(a_plain_background_comes_back_after_each_picture),
              CASE(a_pixmap_takes_drawing_from_both_sides), CASE(a_font_draws_as_the_server_draws_it),
              CASE(a_font_leaves_an_open_list_whole), CASE(a_font_leaves_the_programs_state_alone),
              CASE(a_swap_interval_paces_frames), CASE(a_missing_version_is_an_x_error),
              CASE(the_window_and_the_display_may_go_before_the_context), CASE(a_context_moves_between_threads),
              CASE(a_pbuffer_shares_lists_and_its_context_outlives_destruction), CASE(glx_gives_an_es_context),
              CASE(a_thread_that_ends_lets_go_of_its_context), CASE(egl_draws_in_a_window),
              CASE(a_glx_window_ends_with_its_x_window), CASE(an_x_window_takes_a_second_glx_window_as_on_mesa))
