/* EGL windows on Weston, judged by its screenshots. */
#include "client.h"
#include "weston.h"
#include "xdg-shell.h"

static void acknowledge(void *is_configured, struct xdg_surface *shell_surface, uint32_t serial) {
    xdg_surface_ack_configure(shell_surface, serial);
    *(int *)is_configured = 1;
}

static void start(EGLint extra) {
    static const struct xdg_surface_listener listener = {acknowledge};
    static int is_configured;
    display = start_weston();
    surface = create_surface(display, 4);
    struct xdg_surface *shell_surface = xdg_wm_base_get_xdg_surface(bind_global(display, &xdg_wm_base_interface, 1), surface);
    xdg_surface_add_listener(shell_surface, &listener, &is_configured);
    xdg_surface_get_toplevel(shell_surface);
    wl_surface_commit(surface);
    while (!is_configured)
        REQUIRE(wl_display_dispatch(display) >= 0);
    start_egl(extra);
    open_window();
}

static void a_swap_shows_the_picture_the_right_way_up(void) {
    start(EGL_RED_SIZE);
    clear_to(GREEN);
    glColor3f(0, 0, 1);
    glRectf(-1, -1, -0.5f, -0.5f);
    swap();
    REQUIRE_ON_SCREEN(is_rectangle(find_patch(BLUE, 0), WIDTH / 4, HEIGHT / 4));
    struct patch green = find_patch(GREEN, 0), blue = find_patch(BLUE, 0);
    REQUIRE(green.pixels + blue.pixels == WIDTH * HEIGHT && blue.x == green.x && blue.y == green.y + HEIGHT * 3 / 4);
}

static void samples_are_resolved(void) {
    start(EGL_SAMPLES);
    clear_to(0);
    glEnable(GL_SAMPLE_COVERAGE);
    glSampleCoverage(0.5f, GL_FALSE);
    glRectf(-1, -1, 1, 1);
    swap();
    REQUIRE_ON_SCREEN(is_rectangle(find_patch(0x808080, 1), WIDTH, HEIGHT));
}

static void swap_half_clear_red(void) {
    glClearColor(0.5f, 0, 0, 0.5f);
    glClear(GL_COLOR_BUFFER_BIT);
    swap();
}

static void a_config_with_alpha_lets_the_background_through(void) {
    start(EGL_ALPHA_SIZE);
    swap_half_clear_red();
    REQUIRE_ON_SCREEN(is_rectangle(find_patch(0x800000 + BACKGROUND / 2, 1), WIDTH, HEIGHT));
}

static void a_config_without_alpha_is_opaque(void) {
    start(EGL_RED_SIZE);
    swap_half_clear_red();
    REQUIRE_ON_SCREEN(is_rectangle(find_patch(0x800000, 1), WIDTH, HEIGHT));
}

static void a_window_shrinks_and_grows(void) {
    static const int sizes[][2] = {{WIDTH, HEIGHT}, {18, 7}, {2, 1}, {130, 67}};
    start(EGL_RED_SIZE);
    for (int step = 0; step < 4; step++) {
        /* The shell has put the window anywhere, so the larger one might not fit. */
        struct patch corner = step == 3 ? find_patch(GREEN, 0) : (struct patch){0};
        wl_egl_window_resize(window, sizes[step][0], sizes[step][1], -corner.x, -corner.y);
        glViewport(0, 0, sizes[step][0], sizes[step][1]);
        draw_stencil_picture();
        swap();
        REQUIRE_ON_SCREEN(screen_shows_picture(sizes[step][0], sizes[step][1]));
    }
    REQUIRE(find_patch(GREEN, 0).x == 0 && find_patch(GREEN, 0).y == 0);
}

static void the_last_of_many_frames_stays_at_any_interval(void) {
    start(EGL_RED_SIZE);
    for (int interval = 0; interval < 3; interval++) {
        REQUIRE(eglSwapInterval(egl, interval));
        for (int frames_left = interval ? 10 : 500; frames_left >= 0; frames_left--) {
            clear_to(frames_left ? RED : BLUE - interval);
            swap();
        }
        REQUIRE_ON_SCREEN(is_rectangle(find_patch(BLUE - interval, 0), WIDTH, HEIGHT));
    }
}

static void frames_that_draw_only_their_damage_add_up(void) {
    start(EGL_RED_SIZE);
    clear_to(RED);
    swap();
    glEnable(GL_SCISSOR_TEST);
    for (int x = 0; x < WIDTH / 2; x += 4) {
        REQUIRE(query(EGL_BUFFER_AGE_EXT) == 1);
        glScissor(x, 0, 4, HEIGHT);
        clear_to(GREEN);
        REQUIRE(swap_with_damage((EGLint[]){x, 0, 4, HEIGHT}, 1));
    }
    REQUIRE_ON_SCREEN(screen_shows_picture(WIDTH, HEIGHT));
}

static void a_flush_shows_the_front_buffer(void) {
    start(EGL_RED_SIZE);
    glDrawBuffer(GL_FRONT);
    draw_stencil_picture();
    glFlush();
    REQUIRE_ON_SCREEN(screen_shows_picture(WIDTH, HEIGHT));
}

static void the_default_display_has_a_connection_of_its_own(void) {
    start(EGL_RED_SIZE);
    display = NULL;
    start_egl(EGL_RED_SIZE);
    egl_surface = eglCreatePbufferSurface(egl, config, (EGLint[]){EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE});
    REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, context));
    draw_stencil_picture();
    REQUIRE(shows_stencil_picture(WIDTH, HEIGHT) && eglTerminate(egl));
    stop_weston();
    FAILS_WITH(eglInitialize(egl, NULL, NULL), EGL_NOT_INITIALIZED);
}

static void weston_may_be_killed(void) {
    start(EGL_RED_SIZE);
    swap();
    stop_weston();
    draw_stencil_picture();
    FAILS_WITH(eglSwapBuffers(egl, egl_surface), EGL_BAD_NATIVE_WINDOW);
    REQUIRE(shows_stencil_picture(WIDTH, HEIGHT) && eglTerminate(egl) && eglReleaseThread());
}

ISOLATED_MAIN(CASE(a_swap_shows_the_picture_the_right_way_up), CASE(samples_are_resolved),
              CASE(a_config_with_alpha_lets_the_background_through), CASE(a_config_without_alpha_is_opaque),
              CASE(a_window_shrinks_and_grows), CASE(the_last_of_many_frames_stays_at_any_interval),
              CASE(frames_that_draw_only_their_damage_add_up), CASE(a_flush_shows_the_front_buffer),
              CASE(the_default_display_has_a_connection_of_its_own), CASE(weston_may_be_killed))
