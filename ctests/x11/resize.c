/* Windows that change size, and numbers that change window. */
#include "window.h"

static int shows_both_halves(int side) {
    unsigned char corner[4] = {0};
    draw_stencil_picture();
    glReadPixels(side - 1, side - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, corner);
    swap();
    return corner[0] == 255 && server_shows_picture(window, side);
}

static void the_first_frame_after_a_resize_and_a_viewport_has_the_new_size(void) {
    for (int way = 0; way < WAYS; way++) {
        start_way(way);
        Display *manager = XOpenDisplay(NULL);
        static const int sides[] = {400, 30, 400, 216, 30};
        for (int round = 0; round < 10; round++) {
            Display *resizer = round < 5 ? display : manager;
            int side = sides[round % 5];
            /* It leaves no request of the program's to hint at what comes. */
            swap();
            XResizeWindow(resizer, window, side, side);
            XSync(resizer, False);
            glViewport(0, 0, side, side);
            REQUIRE(shows_both_halves(side));
        }
    }
}

static void a_hidden_window_follows_without_ever_swapping(void) {
    for (int way = 0; way < WAYS; way++) {
        start_way(way);
        XUnmapWindow(display, window);
        for (int side = 100; side <= 900; side *= 3) {
            XResizeWindow(display, window, side, side);
            XSync(display, False);
            glViewport(0, 0, side, side);
            draw_stencil_picture();
            REQUIRE(shows_stencil_picture(side, side));
        }
    }
}

static void an_event_is_enough_for_a_viewport_of_any_size(void) {
    start(1);
    Display *manager = XOpenDisplay(NULL);
    XEvent event;
    XSelectInput(display, window, StructureNotifyMask);
    swap();
    XResizeWindow(manager, window, 300, 300);
    XSync(manager, False);
    XWindowEvent(display, window, StructureNotifyMask, &event);
    glViewport(150, 150, 150, 150);
    clear_to(1, 0, 0);
    swap();
    REQUIRE(pixel_at(window, 299, 0) == visual->red_mask);
}

static void a_viewport_in_the_middle_of_a_frame_keeps_what_was_drawn(void) {
    start(1);
    glEnable(GL_DEPTH_TEST);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 0, 0);
    XResizeWindow(display, window, 200, 200);
    glViewport(0, 0, 200, 200);
    glTranslatef(0, 0, 0.5f);
    glColor3f(1, 0, 0);
    glRectf(-1, -1, 1, 0);
    swap();
    REQUIRE(pixel_at(window, 5, 195) == visual->green_mask);
    REQUIRE(pixel_at(window, 195, 195) == visual->red_mask);
    REQUIRE(pixel_at(window, 195, 5) == visual->blue_mask);
}

static void waiting_for_x_takes_the_new_size(void) {
    start(1);
    glViewport(0, 0, 300, 300);
    XResizeWindow(display, window, 300, 300);
    glXWaitX();
    REQUIRE(shows_both_halves(300));
}

static void a_program_that_draws_on_events_catches_up_with_a_resize(void) {
    start(1);
    glViewport(0, 0, 400, 400);
    XResizeWindow(display, window, 400, 400);
    XSync(display, False);
    for (XEvent event; XCheckTypedEvent(display, Expose, &event);) {
        while (XCheckTypedEvent(display, Expose, &event)) {}
        draw_stencil_picture();
        swap();
        XSync(display, False);
    }
    REQUIRE(server_shows_picture(window, 400));
}

static void a_program_that_hears_nothing_catches_up_in_a_few_frames(void) {
    start(1);
    Display *manager = XOpenDisplay(NULL);
    XSelectInput(display, window, NoEventMask);
    glViewport(0, 0, 400, 400);
    swap();
    XResizeWindow(manager, window, 400, 400);
    XSync(manager, False);
    for (int frame = 0; frame < 8; frame++) {
        draw_stencil_picture();
        swap();
    }
    REQUIRE(server_shows_picture(window, 400));
}

/* Gives the number of `window` to a new one, by having its owner allocate nothing else. */
static XID same_number(Display *unused) {
    (void)unused;
    return window;
}

static void replace_window(Display *owner, int side) {
    XID (*allocate)(Display *) = ((_XPrivDisplay)owner)->resource_alloc;
    XDestroyWindow(owner, window);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(owner, DefaultRootWindow(owner), visual->visual, AllocNone)};
    ((_XPrivDisplay)owner)->resource_alloc = same_number;
    XMapWindow(owner, XCreateWindow(owner, DefaultRootWindow(owner), 0, 0, side, side, 0, visual->depth, InputOutput,
                                    visual->visual, CWColormap, &attributes));
    ((_XPrivDisplay)owner)->resource_alloc = allocate;
    XSync(owner, False);
}

static void a_reused_number_is_a_new_glx_window(void) {
    for (int embedded = 0; embedded < 2; embedded++) {
        start(0);
        Display *user = display, *owner = embedded ? XOpenDisplay(NULL) : display;
        display = owner;
        create_window();
        XSync(owner, False);
        display = user;
        REQUIRE(glXMakeCurrent(display, window, context) && glXMakeCurrent(display, None, NULL));
        replace_window(owner, 200);
        int wishes[] = {GLX_RGBA, GLX_STENCIL_SIZE, 1, GLX_DOUBLEBUFFER, None}, is_double_buffered;
        context = glXCreateContext(display, glXChooseVisual(display, DefaultScreen(display), wishes), NULL, True);
        REQUIRE(glXMakeCurrent(display, window, context) && shows_both_halves(200));
        glGetIntegerv(GL_DOUBLEBUFFER, &is_double_buffered);
        REQUIRE(is_double_buffered);
    }
}

static void a_reused_number_is_a_new_egl_window(void) {
    start_way(1);
    replace_window(display, 200);
    REQUIRE((egl_surface = eglCreateWindowSurface(egl, egl_config, window, NULL)));
    REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, eglCreateContext(egl, egl_config, NULL, NULL)));
    REQUIRE(shows_both_halves(200));
}

ISOLATED_MAIN(CASE(the_first_frame_after_a_resize_and_a_viewport_has_the_new_size),
              CASE(a_hidden_window_follows_without_ever_swapping), CASE(an_event_is_enough_for_a_viewport_of_any_size),
              CASE(a_viewport_in_the_middle_of_a_frame_keeps_what_was_drawn), CASE(waiting_for_x_takes_the_new_size),
              CASE(a_program_that_draws_on_events_catches_up_with_a_resize),
              CASE(a_program_that_hears_nothing_catches_up_in_a_few_frames), CASE(a_reused_number_is_a_new_glx_window),
              CASE(a_reused_number_is_a_new_egl_window))
