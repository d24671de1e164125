/* A picture's place among the program's requests, and what it costs to keep it. */
#include <X11/Xlib-xcb.h>

#include "window.h"

/* Takes the workers some milliseconds, and the caller next to none. */
static void draw_slowly(float red, float green, float blue, int layers) {
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glColor4f(red, green, blue, 0.9f);
    while (layers--)
        glRectf(-1, -1, 1, 1);
}

static void enlarge(void) {
    XResizeWindow(display, window, 480, 480);
    XSync(display, False);
    glViewport(0, 0, 480, 480);
}

static void x_drawing_stays_on_top_and_another_client_sees_the_frame_after_a_sync(void) {
    for (int way = 0; way < WAYS; way++) {
        start_way(way);
        enlarge();
        Display *viewer = XOpenDisplay(NULL);
        GC red = XCreateGC(display, window, GCForeground, &(XGCValues){.foreground = visual->red_mask});
        for (int frame = 0; frame < 8; frame++) {
            draw_slowly(0, frame % 2, !(frame % 2), 10);
            swap();
            XPending(display);
            XDrawPoint(display, window, red, 9, 9);
            XSync(display, False);
            REQUIRE(pixel_seen_by(viewer, window, 8, 8) == (frame % 2 ? visual->green_mask : visual->blue_mask));
            glFinish();
            REQUIRE(pixel_seen_by(viewer, window, 9, 9) == visual->red_mask);
        }
    }
}

static void xcb_drawing_stays_on_top_whoever_reads_the_events(void) {
    for (int owner = XlibOwnsEventQueue; owner <= XCBOwnsEventQueue; owner++) {
        Display *opened = XOpenDisplay(NULL);
        XSetEventQueueOwner(opened, owner);
        start_on(opened, 1);
        enlarge();
        xcb_connection_t *connection = XGetXCBConnection(display);
        GC red = XCreateGC(display, window, GCForeground, &(XGCValues){.foreground = visual->red_mask});
        for (int frame = 0; frame < 8; frame++) {
            draw_slowly(0, 1, 0, 10);
            swap();
            xcb_poly_point(connection, XCB_COORD_MODE_ORIGIN, window, XGContextFromGC(red), 1, &(xcb_point_t){9, 9});
            glFinish();
            REQUIRE(pixel_at(window, 9, 9) == visual->red_mask && pixel_at(window, 8, 8) == visual->green_mask);
        }
    }
}

static int comes_to_show(Display *viewer, unsigned long pixel) {
    double deadline = seconds() + 30;
    while (pixel_seen_by(viewer, window, 8, 8) != pixel && seconds() < deadline)
        usleep(1000);
    return pixel_seen_by(viewer, window, 8, 8) == pixel;
}

static void a_first_xcb_request_in_the_middle_of_a_frame_loses_nothing(void) {
    start(1);
    enlarge();
    Display *viewer = XOpenDisplay(NULL);
    for (int frame = 0; frame < 4; frame++) {
        draw_slowly(0, frame == 3, 0, 30);
        swap();
    }
    xcb_connection_t *connection = XGetXCBConnection(display);
    xcb_get_geometry_reply_t *geometry = xcb_get_geometry_reply(connection, xcb_get_geometry(connection, window), NULL);
    REQUIRE(geometry && geometry->width == 480);
    REQUIRE(comes_to_show(viewer, visual->green_mask) && pixel_at(window, 8, 8) == visual->green_mask);
}

static void a_frame_is_drawn_behind_the_programs_back_and_arrives_by_itself(void) {
    setenv("FRISKET_THREADS", "2", 1);
    for (int way = 0; way < 2; way++) {
        start_way(way);
        enlarge();
        Display *viewer = XOpenDisplay(NULL);
        int overlapped = 0;
        for (int frame = 0; frame < 6; frame++) {
            unsigned long pixel = frame % 2 ? visual->green_mask : visual->blue_mask;
            draw_slowly(0, frame % 2, !(frame % 2), 200);
            swap();
            for (XEvent event; XPending(display);)
                XNextEvent(display, &event);
            glViewport(0, 0, 20, 20);
            glViewport(0, 0, 480, 480);
            XFlush(display);
            overlapped += pixel_seen_by(viewer, window, 8, 8) != pixel;
            REQUIRE(comes_to_show(viewer, pixel));
        }
        REQUIRE(overlapped > 0);
    }
}

/* Over TCP, small writes that wait for a delayed acknowledgement take 40 ms each. */
static void a_swap_waits_for_no_timer(void) {
    for (int way = 0; way < WAYS; way++) {
        start_way(way);
        int slow = 0;
        for (int frame = 0; frame < 50; frame++) {
            double before = seconds();
            clear_to(0, 1, 0);
            swap();
            glFinish();
            slow += seconds() - before > 0.03;
        }
        REQUIRE(slow < 10);
    }
}

static void the_programs_errors_reach_it_and_ours_do_not(void) {
    start(1);
    enlarge();
    Display *other = XOpenDisplay(NULL);
    XSetErrorHandler(note_error);
    for (int frame = 0; frame < 8; frame++) {
        if (frame == 4) {
            XDestroyWindow(other, window);
            XSync(other, False);
        }
        draw_slowly(0, 1, 0, 10);
        swap();
    }
    XSync(display, False);
    REQUIRE(last_error == 0);
    XMapWindow(display, window);
    XSync(display, False);
    REQUIRE(last_error == BadWindow);
}

ISOLATED_MAIN(CASE(x_drawing_stays_on_top_and_another_client_sees_the_frame_after_a_sync),
              CASE(xcb_drawing_stays_on_top_whoever_reads_the_events),
              CASE(a_first_xcb_request_in_the_middle_of_a_frame_loses_nothing),
              CASE(a_frame_is_drawn_behind_the_programs_back_and_arrives_by_itself), CASE(a_swap_waits_for_no_timer),
              CASE(the_programs_errors_reach_it_and_ours_do_not))
