/* Bad input, compositors that fail, and a connection that is shared with the program. */
#include <dirent.h>
#include <pthread.h>
#include <sys/resource.h>

#include "mock.h"

static void bad_displays_are_refused(void) {
    void *not_a_display[64] = {0};
    start();
    FAILS_WITH(eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, display, (EGLAttrib[]){EGL_WIDTH, 1, EGL_NONE}), EGL_BAD_ATTRIBUTE);
    FAILS_WITH(eglInitialize(eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, not_a_display, NULL), NULL, NULL), EGL_NOT_INITIALIZED);
    FAILS_WITH(eglInitialize(eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, surface, NULL), NULL, NULL), EGL_NOT_INITIALIZED);
    require_a_frame();
}

static void bad_windows_are_refused(void) {
    start();
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, config, NULL, NULL), EGL_BAD_NATIVE_WINDOW);
    FAILS_WITH(eglCreateWindowSurface(egl, config, (EGLNativeWindowType)8, NULL), EGL_BAD_NATIVE_WINDOW);
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, config, surface, NULL), EGL_BAD_NATIVE_WINDOW);
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, config, window, NULL), EGL_BAD_ALLOC);
    FAILS_WITH(eglCreatePlatformPixmapSurface(egl, config, window, NULL), EGL_BAD_PARAMETER);
    FAILS_WITH(eglCopyBuffers(egl, egl_surface, 0), EGL_BAD_NATIVE_PIXMAP);
    require_a_frame();

    struct wl_egl_window *second = wl_egl_window_create(create_surface(display, 4), 1, 1);
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, NULL, second, NULL), EGL_BAD_CONFIG);
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, config, second, (EGLAttrib[]){EGL_WIDTH, 1, EGL_NONE}), EGL_BAD_ATTRIBUTE);
    REQUIRE(eglCreatePlatformWindowSurface(egl, config, second, NULL));

    struct wl_egl_window *stranger = wl_egl_window_create(create_surface(start_mock(1), 4), 1, 1);
    FAILS_WITH(eglCreatePlatformWindowSurface(egl, config, stranger, NULL), EGL_BAD_NATIVE_WINDOW);
}

static void a_bad_swap_shows_nothing(void) {
    EGLint age = 7, damage[] = {0, 0, 1, 1};
    start();
    FAILS_WITH(swap_with_damage(damage, -1), EGL_BAD_PARAMETER);
    FAILS_WITH(swap_with_damage(NULL, 1), EGL_BAD_PARAMETER);
    REQUIRE(query(EGL_BUFFER_AGE_EXT) == 0 && eglMakeCurrent(egl, NULL, NULL, context));
    FAILS_WITH(swap_with_damage(damage, 1), EGL_BAD_SURFACE);
    FAILS_WITH(eglQuerySurface(egl, egl_surface, EGL_BUFFER_AGE_EXT, &age), EGL_BAD_SURFACE);
    REQUIRE(age == 7 && last_commit() && mock->commits == 0);
}

static void a_size_past_the_limit_is_cut(void) {
    GLint limit;
    start();
    glGetIntegerv(GL_MAX_RENDERBUFFER_SIZE, &limit);
    wl_egl_window_resize(window, INT32_MAX, 2, 0, 0);
    swap();
    REQUIRE(query(EGL_WIDTH) == limit && last_commit()->width == limit && mock->last.height == 2);
}

static void a_swap_without_file_descriptors_fails_and_the_next_works(void) {
    struct rlimit usual;
    start();
    REQUIRE(!getrlimit(RLIMIT_NOFILE, &usual));
    int first_free = dup(STDERR_FILENO);
    close(first_free);
    for (int spare = 0; spare < 2; spare++) {
        REQUIRE(!setrlimit(RLIMIT_NOFILE, &(struct rlimit){first_free + spare, usual.rlim_max}));
        FAILS_WITH(eglSwapBuffers(egl, egl_surface), EGL_BAD_ALLOC);
    }
    REQUIRE(!setrlimit(RLIMIT_NOFILE, &usual));
    require_a_frame();
}

static void a_compositor_needs_shared_memory(void) {
    FAILS_WITH(eglInitialize(eglGetDisplay(start_mock(0)), NULL, NULL), EGL_NOT_INITIALIZED);
}

static void a_compositor_that_does_not_answer_is_given_up(void) {
    display = start_mock(1);
    signal_mock(SIGSTOP);
    FAILS_WITH(eglInitialize(eglGetDisplay(display), NULL, NULL), EGL_NOT_INITIALIZED);
    REQUIRE(!kill(mock_process, SIGCONT));
    surface = create_surface(display, 4);
    start_egl(EGL_RED_SIZE);
    open_window();
    require_a_frame();
}

static void a_compositor_may_keep_every_buffer(void) {
    start();
    mock->keeps_buffers = 1;
    for (int round = 0; round < 3; round++)
        require_a_frame();
    REQUIRE(mock->buffers_alive == 4);
}

static void a_compositor_may_freeze_until_the_socket_is_full(void) {
    start();
    require_a_frame();
    signal_mock(SIGSTOP);
    swap();
    swap();
    do
        wl_surface_set_buffer_scale(surface, 1);
    while (wl_display_flush(display) >= 0);
    FAILS_WITH(eglSwapBuffers(egl, egl_surface), EGL_BAD_ALLOC);
    REQUIRE(!kill(mock_process, SIGCONT) && last_commit());
    require_a_frame();
}

static void require_life_without_a_window(void) {
    for (int frame = 0; frame < 3; frame++) {
        draw_stencil_picture();
        FAILS_WITH(eglSwapBuffers(egl, egl_surface), EGL_BAD_NATIVE_WINDOW);
    }
    glDrawBuffer(GL_FRONT);
    glReadBuffer(GL_FRONT);
    draw_stencil_picture();
    glFinish();
    REQUIRE(shows_stencil_picture(WIDTH, HEIGHT) && query(EGL_WIDTH) == WIDTH);
    REQUIRE(eglDestroySurface(egl, egl_surface) && eglTerminate(egl) && eglReleaseThread());
}

static void *kill_the_mock_soon(void *unused) {
    usleep(100000);
    kill(mock_process, SIGKILL);
    return unused;
}

static void a_compositor_may_end_during_a_swap(void) {
    pthread_t thread;
    start();
    mock->withholds_frames = 1;
    REQUIRE(!pthread_create(&thread, NULL, kill_the_mock_soon, NULL));
    while (eglSwapBuffers(egl, egl_surface))
        continue;
    REQUIRE(eglGetError() == EGL_BAD_NATIVE_WINDOW);
    require_life_without_a_window();
    FAILS_WITH(eglInitialize(egl, NULL, NULL), EGL_NOT_INITIALIZED);
    wl_egl_window_destroy(window);
    wl_display_disconnect(display);
    start();
    require_a_frame();
}

static void the_window_may_go_before_its_surface(void) {
    start();
    require_a_frame();
    wl_egl_window_destroy(window);
    wl_surface_destroy(surface);
    require_life_without_a_window();
    REQUIRE(last_commit() && mock->buffers_alive == 0);
}

static void the_connection_may_go_before_the_display(void) {
    start();
    require_a_frame();
    wl_display_disconnect(display);
    require_life_without_a_window();
    wl_egl_window_destroy(window);
}

static void a_new_connection_may_follow_one_that_was_never_terminated(void) {
    for (int round = 0; round < 4; round++) {
        start();
        require_a_frame();
        wl_display_disconnect(display);
    }
}

static void the_window_may_outlive_its_surface(void) {
    start();
    require_a_frame();
    REQUIRE(eglTerminate(egl));
    wl_egl_window_resize(window, 20, 10, 0, 0);
    wl_egl_window_destroy(window);
    draw_stencil_picture();
    REQUIRE(shows_stencil_picture(WIDTH, HEIGHT) && last_commit() && mock->buffers_alive == 0);
}

static int count_open_files(void) {
    int count = 0;
    DIR *files = opendir("/proc/self/fd");
    while (readdir(files))
        count++;
    closedir(files);
    return count;
}

static void windows_leave_nothing_behind(void) {
    start();
    require_a_frame();
    int files = count_open_files();
    for (int round = 0; round < 50; round++) {
        REQUIRE(eglTerminate(egl));
        wl_egl_window_destroy(window);
        start_egl(EGL_RED_SIZE);
        open_window();
        require_a_frame();
    }
    REQUIRE(count_open_files() == files && mock->buffers_alive <= 2);
}

static void note_answer(void *was_heard, struct wl_callback *callback, uint32_t serial) {
    (void)serial;
    wl_callback_destroy(callback);
    *(int *)was_heard = 1;
}

static void the_programs_events_wait_for_the_program(void) {
    static const struct wl_callback_listener listener = {note_answer};
    int was_heard = 0;
    display = start_mock(1);
    surface = create_surface(display, 4);
    wl_callback_add_listener(wl_display_sync(display), &listener, &was_heard);
    start_egl(EGL_RED_SIZE);
    open_window();
    for (int frame = 0; frame < 5; frame++)
        swap();
    REQUIRE(!was_heard && wl_display_dispatch_pending(display) > 0 && was_heard);
}

static void *dispatch_for_ever(void *unused) {
    while (wl_display_dispatch(display) >= 0)
        continue;
    return unused;
}

static void another_thread_may_wait_for_events(void) {
    pthread_t thread;
    start();
    REQUIRE(!pthread_create(&thread, NULL, dispatch_for_ever, NULL));
    for (int frame = 1; frame <= 1000; frame++) {
        REQUIRE(eglSwapInterval(egl, frame / 100 % 2));
        clear_to(frame);
        swap();
    }
    REQUIRE(!wl_display_get_error(display));
    while (__atomic_load_n(&mock->commits, __ATOMIC_ACQUIRE) < 1000)
        usleep(1000);
    signal_mock(SIGKILL);
    REQUIRE(!pthread_join(thread, NULL) && mock->last.upper_left == 1000);
}

static void a_child_leaves_its_parents_connection_alone(void) {
    start();
    require_a_frame();
    pid_t child = fork();
    if (child == 0) {
        glDrawBuffer(GL_FRONT);
        clear_to(BLUE);
        glFinish();
        _exit(!eglTerminate(egl) || !eglReleaseThread());
    }
    REQUIRE(ended_well(child) && committed_picture(WIDTH, HEIGHT) && mock->buffers_alive == 2);
    require_a_frame();
}

static void a_child_may_take_the_connection_over(void) {
    start();
    require_a_frame();
    pid_t child = fork();
    if (child == 0) {
        alarm(SECONDS_ALLOWED);
        /* libglvnd forgets a child's context. */
        REQUIRE(eglBindAPI(EGL_OPENGL_API) && eglMakeCurrent(egl, egl_surface, egl_surface, context));
        require_a_frame();
        _exit(0);
    }
    REQUIRE(ended_well(child));
}

ISOLATED_MAIN(CASE(bad_displays_are_refused), CASE(bad_windows_are_refused), CASE(a_bad_swap_shows_nothing),
              CASE(a_size_past_the_limit_is_cut), CASE(a_swap_without_file_descriptors_fails_and_the_next_works),
              CASE(a_compositor_needs_shared_memory), CASE(a_compositor_that_does_not_answer_is_given_up),
              CASE(a_compositor_may_keep_every_buffer), CASE(a_compositor_may_freeze_until_the_socket_is_full),
              CASE(a_compositor_may_end_during_a_swap), CASE(the_window_may_go_before_its_surface),
              CASE(the_connection_may_go_before_the_display), CASE(a_new_connection_may_follow_one_that_was_never_terminated),
              CASE(the_window_may_outlive_its_surface), CASE(windows_leave_nothing_behind),
              CASE(the_programs_events_wait_for_the_program), CASE(another_thread_may_wait_for_events),
              CASE(a_child_leaves_its_parents_connection_alone), CASE(a_child_may_take_the_connection_over))
