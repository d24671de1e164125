/* EGL's xcb platform, judged by what the server shows. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <xcb/xcb.h>

#include "../isolated.h"
#include "../stencil_picture.h"

enum { SIDE = 64 };

static xcb_connection_t *connection;
static xcb_screen_t *screen;
static xcb_window_t window;
static EGLDisplay egl;
static EGLConfig config;
static EGLContext context;
static EGLSurface surface;

static void open_connection(void) {
    connection = xcb_connect(NULL, NULL);
    REQUIRE(!xcb_connection_has_error(connection));
    screen = xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
    window = xcb_generate_id(connection);
    xcb_create_window(connection, XCB_COPY_FROM_PARENT, window, screen->root, 0, 0, SIDE, SIDE, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT,
                      screen->root_visual, XCB_CW_EVENT_MASK, (uint32_t[]){XCB_EVENT_MASK_STRUCTURE_NOTIFY});
    xcb_map_window(connection, window);
}

static void start_egl(xcb_connection_t *native) {
    EGLint count, visual, wishes[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_STENCIL_SIZE, 1, EGL_NONE};
    egl = eglGetPlatformDisplay(EGL_PLATFORM_XCB_EXT, native, (EGLAttrib[]){EGL_PLATFORM_XCB_SCREEN_EXT, 0, EGL_NONE});
    REQUIRE(eglInitialize(egl, NULL, NULL) && !strcmp(eglQueryString(egl, EGL_VENDOR), "Frisket"));
    REQUIRE(eglBindAPI(EGL_OPENGL_API) && eglChooseConfig(egl, wishes, &config, 1, &count));
    REQUIRE(eglGetConfigAttrib(egl, config, EGL_NATIVE_VISUAL_ID, &visual) && (xcb_visualid_t)visual == screen->root_visual);
    /* The platform's windows have 32 bits, so what follows one must not count. */
    surface = eglCreatePlatformWindowSurface(egl, config, (xcb_window_t[]){window, ~0u}, NULL);
    REQUIRE(eglMakeCurrent(egl, surface, surface, context = eglCreateContext(egl, config, NULL, NULL)));
}

static void start(void) {
    open_connection();
    start_egl(connection);
}

static uint32_t pixel_at(xcb_drawable_t drawable, int x, int y) {
    uint32_t pixel = 0;
    xcb_get_image_cookie_t request = xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, drawable, x, y, 1, 1, ~0u);
    xcb_get_image_reply_t *image = xcb_get_image_reply(connection, request, NULL);
    REQUIRE(image);
    memcpy(&pixel, xcb_get_image_data(image), screen->root_depth / 8);
    free(image);
    return pixel;
}

static int server_shows_picture(xcb_drawable_t drawable, int side) {
    uint32_t green = screen->root_depth == 16 ? 0x07e0 : 0x00ff00, red = screen->root_depth == 16 ? 0xf800 : 0xff0000;
    return pixel_at(drawable, side / 2 - 1, 0) == green && pixel_at(drawable, side - 1, side - 1) == red;
}

static void require_a_frame(int side) {
    glClearColor(0, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    REQUIRE(eglSwapBuffers(egl, surface) && pixel_at(window, 0, 0) == 0);
    draw_stencil_picture();
    REQUIRE(eglSwapBuffers(egl, surface) && server_shows_picture(window, side));
}

static EGLint query(EGLint attribute) {
    EGLint value = -1;
    REQUIRE(eglQuerySurface(egl, surface, attribute, &value));
    return value;
}

static void a_window_shows_its_frames_even_under_a_grab(void) {
    REQUIRE(strstr(eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS), "EGL_EXT_platform_xcb"));
    open_connection();
    xcb_grab_server(connection);
    start_egl(connection);
    require_a_frame(SIDE);
}

static void the_default_display_has_a_connection_of_its_own(void) {
    open_connection();
    pixel_at(window, 0, 0);
    start_egl(NULL);
    require_a_frame(SIDE);
}

static void the_buffers_follow_the_window_and_tell_their_age(void) {
    start();
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 0);
    require_a_frame(SIDE);
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 1 && shows_stencil_picture(SIDE, SIDE));
    xcb_configure_window(connection, window, XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, (uint32_t[]){100, 100});
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 0 && query(EGL_WIDTH) == 100);
    glViewport(0, 0, 100, 100);
    require_a_frame(100);
}

static void a_swap_with_damage_shows_the_frame(void) {
    PFNEGLSWAPBUFFERSWITHDAMAGEKHRPROC swap_with_damage = (void *)eglGetProcAddress("eglSwapBuffersWithDamageKHR");
    start();
    require_a_frame(SIDE);
    glColor3f(0, 0, 0);
    glRectf(-1, -1, -0.5f, -0.5f);
    REQUIRE(swap_with_damage(egl, surface, (EGLint[]){0, 0, SIDE / 4, SIDE / 4}, 1));
    REQUIRE(server_shows_picture(window, SIDE) && pixel_at(window, 0, SIDE - 1) == 0);
}

static void a_pixmap_gets_the_picture(void) {
    start();
    xcb_pixmap_t pixmap = xcb_generate_id(connection);
    xcb_create_pixmap(connection, screen->root_depth, pixmap, window, SIDE, SIDE);
    surface = eglCreatePlatformPixmapSurface(egl, config, (xcb_pixmap_t[]){pixmap, ~0u}, NULL);
    REQUIRE(eglMakeCurrent(egl, surface, surface, context = eglCreateContext(egl, config, NULL, NULL)));
    draw_stencil_picture();
    REQUIRE(eglWaitClient() && server_shows_picture(pixmap, SIDE) && query(EGL_BUFFER_AGE_EXT) == 0);
}

static void bad_input_is_refused(void) {
    start();
    xcb_window_t missing = xcb_generate_id(connection);
    EGLAttrib bad_lists[][3] = {{EGL_PLATFORM_XCB_SCREEN_EXT, 9, EGL_NONE},
                                {EGL_PLATFORM_XCB_SCREEN_EXT, -1, EGL_NONE},
                                {EGL_PLATFORM_X11_SCREEN_EXT, 0, EGL_NONE}};
    for (int index = 0; index < 3; index++)
        FAILS_WITH(eglGetPlatformDisplay(EGL_PLATFORM_XCB_EXT, connection, bad_lists[index]), EGL_BAD_ATTRIBUTE);
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, config, NULL, NULL), EGL_BAD_NATIVE_WINDOW);
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, config, &missing, NULL), EGL_BAD_NATIVE_WINDOW);
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, config, &window, NULL), EGL_BAD_ALLOC);
    FAILS_WITH(eglCreatePlatformPixmapSurface(egl, config, &window, NULL), EGL_BAD_NATIVE_PIXMAP);
    EGLDisplay failed = eglGetPlatformDisplay(EGL_PLATFORM_XCB_EXT, xcb_connect("not a name", NULL), NULL);
    FAILS_WITH(eglInitialize(failed, NULL, NULL), EGL_NOT_INITIALIZED);
    require_a_frame(SIDE);
}

static void the_program_gets_its_events_and_none_of_our_errors(void) {
    int maps = 0;
    start();
    require_a_frame(SIDE);
    xcb_destroy_window(connection, window);
    for (int frame = 0; frame < 3; frame++)
        FAILS_WITH(eglSwapBuffers(egl, surface), EGL_BAD_NATIVE_WINDOW);
    REQUIRE(eglTerminate(egl) && eglReleaseThread());
    pixel_at(screen->root, 0, 0);
    for (xcb_generic_event_t *event; (event = xcb_poll_for_event(connection)); free(event)) {
        REQUIRE(event->response_type != 0);
        maps += event->response_type == XCB_MAP_NOTIFY;
    }
    REQUIRE(maps == 1);
}

/* A graphics context is the only kind of resource that this request takes. */
static int count_graphics_contexts(void) {
    int count = 0;
    for (uint32_t id = xcb_generate_id(connection); id > window; id--) {
        xcb_generic_error_t *error = xcb_request_check(connection, xcb_change_gc_checked(connection, id, 0, NULL));
        count += !error;
        free(error);
    }
    return count;
}

static void displays_leave_nothing_on_the_server(void) {
    start();
    for (int round = 0; round < 10; round++) {
        require_a_frame(SIDE);
        REQUIRE(eglReleaseThread() && eglTerminate(egl));
        start_egl(connection);
    }
    REQUIRE(count_graphics_contexts() == 1);
}

static void the_connection_may_go_before_the_display(void) {
    for (int round = 0; round < 4; round++) {
        start();
        require_a_frame(SIDE);
        xcb_disconnect(connection);
        draw_stencil_picture();
        FAILS_WITH(eglSwapBuffers(egl, surface), EGL_BAD_NATIVE_WINDOW);
        REQUIRE(shows_stencil_picture(SIDE, SIDE) && (round % 2 || eglTerminate(egl)));
    }
}

static void a_child_leaves_its_parents_connection_alone(void) {
    start();
    require_a_frame(SIDE);
    pid_t child = fork();
    if (child == 0) {
        alarm(SECONDS_ALLOWED);
        glDrawBuffer(GL_FRONT);
        glClear(GL_COLOR_BUFFER_BIT);
        glFinish();
        exit(!eglTerminate(egl) || !eglReleaseThread());
    }
    REQUIRE(ended_well(child) && server_shows_picture(window, SIDE));
    require_a_frame(SIDE);
}

ISOLATED_MAIN(CASE(a_window_shows_its_frames_even_under_a_grab), CASE(the_default_display_has_a_connection_of_its_own),
              CASE(the_buffers_follow_the_window_and_tell_their_age), CASE(a_swap_with_damage_shows_the_frame),
              CASE(a_pixmap_gets_the_picture), CASE(bad_input_is_refused),
              CASE(the_program_gets_its_events_and_none_of_our_errors), CASE(displays_leave_nothing_on_the_server),
              CASE(the_connection_may_go_before_the_display), CASE(a_child_leaves_its_parents_connection_alone))
