/* Sizes, intervals, ages and damage, judged by the requests that a compositor gets. */
#include <pthread.h>

#include "mock.h"

static void the_extensions_are_listed(void) {
    start();
    const char *platforms = eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS), *others = eglQueryString(egl, EGL_EXTENSIONS);
    REQUIRE(strstr(platforms, "EGL_KHR_platform_wayland") && strstr(platforms, "EGL_EXT_platform_wayland"));
    REQUIRE(strstr(others, "EGL_EXT_buffer_age") && strstr(others, "EGL_KHR_swap_buffers_with_damage") &&
            strstr(others, "EGL_EXT_swap_buffers_with_damage"));
}

static void the_older_functions_work_too(void) {
    start();
    PFNEGLGETPLATFORMDISPLAYEXTPROC get_display = (void *)eglGetProcAddress("eglGetPlatformDisplayEXT");
    PFNEGLCREATEPLATFORMWINDOWSURFACEEXTPROC create = (void *)eglGetProcAddress("eglCreatePlatformWindowSurfaceEXT");
    PFNEGLSWAPBUFFERSWITHDAMAGEEXTPROC swap_ext = (void *)eglGetProcAddress("eglSwapBuffersWithDamageEXT");
    REQUIRE(eglGetDisplay(display) == egl && get_display(EGL_PLATFORM_WAYLAND_EXT, display, NULL) == egl);
    for (int way = 0; way < 2; way++) {
        REQUIRE(eglDestroySurface(egl, egl_surface));
        egl_surface = way ? create(egl, config, window, NULL) : eglCreateWindowSurface(egl, config, (EGLNativeWindowType)window, NULL);
        REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, context));
        require_a_frame();
        REQUIRE(swap_ext(egl, egl_surface, (EGLint[]){0, 0, 1, 1}, 1) && last_commit()->damage_count == 1);
    }
}

static void every_window_config_shows_its_picture(void) {
    start();
    EGLConfig configs[256];
    EGLint count, alpha;
    REQUIRE(eglChooseConfig(egl, (EGLint[]){EGL_SURFACE_TYPE, EGL_PIXMAP_BIT, EGL_NONE}, configs, 256, &count) && count == 0);
    REQUIRE(eglChooseConfig(egl, (EGLint[]){EGL_NONE}, configs, 256, &count) && count > 8);
    for (int index = 0; index < 2 * count; index++) {
        EGLAttrib attributes[] = {EGL_GL_COLORSPACE, index % 2 ? EGL_GL_COLORSPACE_SRGB : EGL_GL_COLORSPACE_LINEAR, EGL_NONE};
        REQUIRE(eglDestroySurface(egl, egl_surface) && eglDestroyContext(egl, context));
        context = eglCreateContext(egl, config = configs[index / 2], NULL, NULL);
        egl_surface = eglCreatePlatformWindowSurface(egl, config, window, attributes);
        REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, context) && eglGetConfigAttrib(egl, config, EGL_ALPHA_SIZE, &alpha));
        clear_to(0x102000 + index);
        swap();
        REQUIRE(last_commit()->lower_right == 0x102000u + index);
        REQUIRE(mock->last.format == (alpha ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888));
    }
}

static void the_front_buffer_holds_the_last_frame(void) {
    start();
    require_a_frame();
    clear_to(BLUE);
    glReadBuffer(GL_FRONT);
    REQUIRE(shows_stencil_picture(WIDTH, HEIGHT));
}

static void a_size_counts_at_once_between_frames(void) {
    start();
    int width, height;
    glViewport(0, 0, 200, 100);
    for (int side = 100; side >= 98; side--) {
        wl_egl_window_resize(window, 2 * side, side, 0, 0);
        draw_stencil_picture();
        REQUIRE(query(EGL_WIDTH) == 2 * side && query(EGL_HEIGHT) == side);
        swap();
        wl_egl_window_get_attached_size(window, &width, &height);
        REQUIRE(committed_picture(2 * side, side) && width == 2 * side && height == side);
    }
}

static void a_frame_that_has_begun_keeps_its_size(void) {
    start();
    draw_stencil_picture();
    wl_egl_window_resize(window, 20, 10, 0, 0);
    glViewport(0, 0, 20, 10);
    REQUIRE(query(EGL_WIDTH) == WIDTH);
    swap();
    REQUIRE(committed_picture(WIDTH, HEIGHT));
    draw_stencil_picture();
    swap();
    REQUIRE(committed_picture(20, 10));
}

static void an_offset_moves_one_frame(void) {
    for (int version = 1; version <= 5; version++) {
        start_with_version(version);
        require_a_frame();
        wl_egl_window_resize(window, WIDTH + 3, HEIGHT - 5, -3, 5);
        swap();
        REQUIRE(last_commit()->x == -3 && mock->last.y == 5);
        swap();
        REQUIRE(last_commit()->x == 0 && mock->last.y == 0);
    }
}

static _Atomic int is_done;

static void *keep_resizing(void *unused) {
    for (int step = 0; !is_done; step++) {
        wl_egl_window_resize(window, 300 + step % 7, 200 + step % 5, 0, 0);
        usleep(100);
    }
    return unused;
}

static void another_thread_may_resize(void) {
    start();
    pthread_t thread;
    REQUIRE(eglSwapInterval(egl, 0) && !pthread_create(&thread, NULL, keep_resizing, NULL));
    for (uint32_t frame = 1; frame <= 300; frame++) {
        clear_to(frame);
        swap();
        REQUIRE(last_commit()->upper_left == frame && mock->last.lower_right == frame);
    }
    is_done = 1;
    REQUIRE(!pthread_join(thread, NULL));
    wl_egl_window_resize(window, WIDTH, HEIGHT, 0, 0);
    require_a_frame();
    REQUIRE(mock->buffers_alive <= 4);
}

static void swaps_wait_for_frame_callbacks(void) {
    start();
    mock->frame_delay_in_microseconds = 100000;
    double before = seconds();
    swap();
    REQUIRE(last_commit()->asks_for_frame);
    for (int frame = 0; frame < 3; frame++)
        swap();
    REQUIRE(seconds() - before >= 0.3);
    /* The harness's clock would run out if these waited for anything but the callback. */
    mock->frame_delay_in_microseconds = 0;
    for (int frame = 0; frame < 2 * SECONDS_ALLOWED; frame++)
        swap();
}

static void a_longer_interval_follows_the_clock(void) {
    start();
    REQUIRE(eglSwapInterval(egl, 3));
    double before = seconds();
    for (int frame = 0; frame <= 4; frame++)
        swap();
    REQUIRE(seconds() - before >= 4 * 3 / 60.0);
}

static void an_interval_of_zero_needs_no_callbacks(void) {
    start();
    mock->withholds_frames = 1;
    swap();
    REQUIRE(eglSwapInterval(egl, 0));
    for (int frame = 1; frame <= 1000; frame++) {
        clear_to(frame);
        swap();
    }
    REQUIRE(!last_commit()->asks_for_frame && mock->last.upper_left == 1000 && mock->commits == 1001);
    REQUIRE(mock->buffers_made <= 4 && mock->buffers_changed_while_held == 0);
}

static void a_hidden_window_slows_down_but_goes_on(void) {
    start();
    mock->withholds_frames = 1;
    double before = seconds();
    require_a_frame();
    REQUIRE(seconds() - before >= 1 && !mock->last.asks_for_frame);
    mock->withholds_frames = 0;
    require_a_frame();
    REQUIRE(mock->last.asks_for_frame);
}

static void the_age_is_one_until_the_size_changes(void) {
    start();
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 0);
    draw_stencil_picture();
    for (int frame = 0; frame < 6; frame++) {
        swap();
        REQUIRE(query(EGL_BUFFER_AGE_EXT) == 1 && committed_picture(WIDTH, HEIGHT));
    }
    swap();
    wl_egl_window_resize(window, 20, 10, 0, 0);
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 0);
    swap();
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 1);
}

static void asking_for_the_age_begins_a_frame(void) {
    start();
    require_a_frame();
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 1);
    wl_egl_window_resize(window, 20, 10, 0, 0);
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 1);
    swap();
    REQUIRE(committed_picture(WIDTH, HEIGHT) && query(EGL_BUFFER_AGE_EXT) == 0 && query(EGL_WIDTH) == 20);
}

static int has_damage(int index, int x, int y, int width, int height) {
    return !memcmp(last_commit()->damage[index], (int[]){x, y, width, height}, sizeof(int[4]));
}

static void damage_is_turned_over_and_cut_to_the_window(void) {
    start();
    require_a_frame();
    REQUIRE(mock->last.damage_count == -1);
    EGLint damage[][4] = {{1, 2, 3, 4}, {-5, 40, 10, INT32_MAX}, {WIDTH, 0, 5, 5}, {9, 9, -4, 4}, {INT32_MIN, 0, INT32_MIN, 1}};
    REQUIRE(swap_with_damage(*damage, 5) && last_commit()->damage_count == 2);
    REQUIRE(has_damage(0, 1, HEIGHT - 6, 3, 4) && has_damage(1, 0, 0, 5, HEIGHT - 40));
    REQUIRE(swap_with_damage(NULL, 0) && last_commit()->damage_count == -1);
}

static void very_many_rectangles_become_one(void) {
    static EGLint damage[100000][4];
    start();
    require_a_frame();
    for (int index = 0; index < 100000; index++)
        memcpy(damage[index], (EGLint[]){2 + index % 10, 3 + index % 7, 1, 1}, sizeof *damage);
    REQUIRE(swap_with_damage(*damage, 100000) && last_commit()->damage_count == 1 && has_damage(0, 2, HEIGHT - 10, 10, 7));
}

static void damage_is_whole_where_a_part_would_not_do(void) {
    const EGLint part[] = {0, 0, 1, 1};
    start();
    REQUIRE(swap_with_damage(part, 1) && last_commit()->damage_count == -1);
    wl_egl_window_resize(window, 20, 10, 0, 0);
    REQUIRE(swap_with_damage(part, 1) && last_commit()->damage_count == -1);
    glDrawBuffer(GL_FRONT);
    clear_to(BLUE);
    glFlush();
    REQUIRE(swap_with_damage(part, 1) && last_commit()->damage_count == -1);
    /* This version has damage only in the surface's units. */
    start_with_version(3);
    require_a_frame();
    REQUIRE(swap_with_damage(part, 1) && last_commit()->damage_count == -1);
}

ISOLATED_MAIN(CASE(the_extensions_are_listed), CASE(the_older_functions_work_too), CASE(every_window_config_shows_its_picture),
              CASE(the_front_buffer_holds_the_last_frame), CASE(a_size_counts_at_once_between_frames),
              CASE(a_frame_that_has_begun_keeps_its_size), CASE(an_offset_moves_one_frame), CASE(another_thread_may_resize),
              CASE(swaps_wait_for_frame_callbacks), CASE(a_longer_interval_follows_the_clock),
              CASE(an_interval_of_zero_needs_no_callbacks), CASE(a_hidden_window_slows_down_but_goes_on),
              CASE(the_age_is_one_until_the_size_changes), CASE(asking_for_the_age_begins_a_frame),
              CASE(damage_is_turned_over_and_cut_to_the_window), CASE(very_many_rectangles_become_one),
              CASE(damage_is_whole_where_a_part_would_not_do))
