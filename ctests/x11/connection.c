/* Any display that the program could open, in any state that it can be in. */
#include <X11/Xlib-xcb.h>
#include <X11/Xlibint.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "window.h"

static void require_frames(void) {
    for (int frame = 0; frame < 6; frame++) {
        frame < 5 ? clear_to(0, 0, 1) : draw_stencil_picture();
        swap();
    }
    REQUIRE(server_shows_picture(window, SIDE));
}

static void everything_works_under_a_grab(void) {
    REQUIRE((display = XOpenDisplay(NULL)));
    XGrabServer(display);
    XSync(display, False);
    start_on(display, 1);
    require_frames();
    start_egl(display);
    require_frames();
    XUngrabServer(display);
    require_frames();
    XGrabServer(display);
    require_frames();
}

static void a_display_works_by_any_name_and_needs_no_second_login(void) {
    char name[100], *given = getenv("DISPLAY");
    snprintf(name, sizeof name, "%s%s.0", *given == ':' ? "unix" : "", given);
    setenv("DISPLAY", name, 1);
    start_way(2);
    require_frames();
    Display *opened = XOpenDisplay(name);
    setenv("XAUTHORITY", "/dev/null", 1);
    unsetenv("DISPLAY");
    start_on(opened, 1);
    require_frames();
}

static void a_display_without_locks_works(void) {
    REQUIRE((display = XOpenDisplay(NULL)));
    /* As in an Xlib before 1.8, unless the program calls XInitThreads. */
    display->lock_fns = NULL;
    display->lock = NULL;
    start_on(display, 1);
    require_frames();
}

static atomic_int stopping;

static void *draw_in_own_window(void *locks) {
    Window own = XCreateSimpleWindow(display, window, locks ? SIDE / 2 : 0, 0, SIDE / 2, SIDE, 0, 0, 0);
    XMapWindow(display, own);
    GLXContext own_context = glXCreateContext(display, visual, NULL, True);
    for (int frame = 0; frame < 300; frame++) {
        if (locks)
            XLockDisplay(display);
        XFree(glXChooseVisual(display, DefaultScreen(display), (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, None}));
        REQUIRE(eglInitialize(eglGetDisplay(display), NULL, NULL) && glXMakeCurrent(display, own, own_context));
        clear_to(locks != NULL, locks == NULL, 0);
        glXSwapBuffers(display, own);
        if (frame % 3 == 2)
            glFinish();
        if (locks)
            XUnlockDisplay(display);
    }
    return NULL;
}

static void draw_in_two_threads(void) {
    pthread_t locking;
    REQUIRE(!pthread_create(&locking, NULL, draw_in_own_window, "locks"));
    draw_in_own_window(NULL);
    REQUIRE(!pthread_join(locking, NULL) && server_shows_picture(window, SIDE));
}

static void one_thread_may_lock_the_display_while_another_draws(void) {
    XInitThreads();
    start(1);
    draw_in_two_threads();
}

static void *ask_through_xcb(void *unused) {
    xcb_connection_t *connection = XGetXCBConnection(display);
    while (!stopping) {
        xcb_get_geometry_reply_t *geometry = xcb_get_geometry_reply(connection, xcb_get_geometry(connection, window), NULL);
        REQUIRE(geometry && geometry->width == SIDE);
        free(geometry);
    }
    return unused;
}

static void another_thread_may_use_xcb(void) {
    XInitThreads();
    start(1);
    pthread_t asking;
    REQUIRE(!pthread_create(&asking, NULL, ask_through_xcb, NULL));
    for (int round = 0; round < 50; round++)
        require_frames();
    stopping = 1;
    REQUIRE(!pthread_join(asking, NULL));
}

static void *read_events(void *unused) {
    for (XEvent event;;)
        XNextEvent(display, &event);
    return unused;
}

static void another_thread_may_wait_for_events(void) {
    XInitThreads();
    start(1);
    pthread_t reading;
    REQUIRE(!pthread_create(&reading, NULL, read_events, NULL));
    for (int round = 0; round < 20; round++)
        require_frames();
    XDestroyWindow(display, window);
    for (int frame = 0; frame < 20; frame++)
        swap();
    glFinish();
    _exit(0);
}

static void a_locked_display_may_be_closed_with_a_frame_on_its_way(void) {
    for (int round = 0; round < 10; round++) {
        start(1);
        require_frames();
        XLockDisplay(display);
        draw_stencil_picture();
        swap();
        usleep(round * 500);
        XCloseDisplay(display);
        REQUIRE(shows_stencil_picture(SIDE, SIDE));
    }
}

static void a_child_opens_its_own_display_and_leaves_its_parents_alone(void) {
    for (int way = 0; way < WAYS; way++) {
        start_way(way);
        draw_stencil_picture();
        swap();
        pid_t child = fork();
        if (child == 0) {
            alarm(SECONDS_ALLOWED);
            glViewport(0, 0, 9, 9);
            glDrawBuffer(GL_FRONT);
            clear_to(0, 0, 1);
            glFinish();
            start_way(way);
            require_frames();
            XDestroyWindow(display, window);
            XSync(display, False);
            eglTerminate(egl);
            exit(0);
        }
        REQUIRE(ended_well(child));
        require_frames();
    }
}

static void a_child_may_take_its_parents_display_over(void) {
    start(1);
    require_frames();
    swap();
    pid_t child = fork();
    if (child == 0) {
        alarm(SECONDS_ALLOWED);
        require_frames();
        XCloseDisplay(display);
        exit(0);
    }
    REQUIRE(ended_well(child));
}

/* Takes the first free number, or with `again` that of the last one. */
static pid_t start_server(int again) {
    int ends[2], number;
    char descriptor[16], name[16];
    REQUIRE(!pipe(ends));
    snprintf(descriptor, sizeof descriptor, "%d", ends[1]);
    pid_t server = fork();
    if (server == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        execlp("Xvfb", "Xvfb", "-displayfd", descriptor, "-nolisten", "tcp", "-noreset", "-extension", "GLX", "-screen", "0",
               "128x128x24", again ? getenv("DISPLAY") : NULL, NULL);
        _exit(1);
    }
    close(ends[1]);
    REQUIRE(fscanf(fdopen(ends[0], "r"), "%d", &number) == 1);
    snprintf(name, sizeof name, ":%d", number);
    setenv("DISPLAY", name, 1);
    return server;
}

static void a_server_may_end_and_another_take_its_name(void) {
    for (int round = 0; round < 2; round++) {
        pid_t server = start_server(round);
        for (int way = 0; way < WAYS; way++) {
            start_way(way);
            require_frames();
        }
        REQUIRE(!kill(server, SIGTERM) && ended_well(server));
        REQUIRE(!eglSwapBuffers(egl, egl_surface) && eglGetError() == EGL_BAD_NATIVE_WINDOW);
    }
}

/* Shared memory is a file, which would raise SIGXFSZ. */
static void frames_show_under_a_limit_on_the_size_of_files(void) {
    REQUIRE(!setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, 1000}));
    for (int way = 0; way < WAYS; way++) {
        start_way(way);
        require_frames();
    }
}

ISOLATED_MAIN(CASE(frames_show_under_a_limit_on_the_size_of_files), CASE(everything_works_under_a_grab),
              CASE(a_display_works_by_any_name_and_needs_no_second_login),
              CASE(a_display_without_locks_works), CASE(one_thread_may_lock_the_display_while_another_draws),
              CASE(another_thread_may_use_xcb), CASE(another_thread_may_wait_for_events),
              CASE(a_locked_display_may_be_closed_with_a_frame_on_its_way),
              CASE(a_child_opens_its_own_display_and_leaves_its_parents_alone),
              CASE(a_child_may_take_its_parents_display_over), CASE(a_server_may_end_and_another_take_its_name))
