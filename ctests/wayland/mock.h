/* A compositor in a child process that records what it is sent, and can be told to be slow or mean. */
#ifndef MOCK_H
#define MOCK_H

#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <wayland-server.h>

#include "client.h"

enum { MOST_DAMAGE = 256 };

struct commit {
    int width, height, format, x, y;
    /* From the upper left. A count of -1 stands for all of the surface. */
    int damage[MOST_DAMAGE][4], damage_count;
    uint32_t upper_left, lower_right;
    int asks_for_frame;
};

/* Both processes map it. */
static struct {
    int withholds_frames, frame_delay_in_microseconds, keeps_buffers;
    int commits, buffers_made, buffers_alive, buffers_changed_while_held;
    struct commit last;
} *mock;

static pid_t mock_process;
static struct commit pending;
static struct wl_resource *attached_buffer, *held_buffer, *frame_callback;

static inline uint32_t *pixels_of(struct wl_resource *buffer) {
    return wl_shm_buffer_get_data(wl_shm_buffer_get(buffer));
}

static inline void forget_buffer(struct wl_listener *listener, void *buffer) {
    mock->buffers_alive--;
    held_buffer = held_buffer == buffer ? NULL : held_buffer;
    free(listener);
}

static inline void take_attachment(struct wl_resource *buffer) {
    attached_buffer = buffer;
    if (!wl_resource_get_destroy_listener(buffer, forget_buffer)) {
        struct wl_listener *listener = calloc(1, sizeof *listener);
        listener->notify = forget_buffer;
        wl_resource_add_destroy_listener(buffer, listener);
        mock->buffers_made++;
        mock->buffers_alive++;
    }
}

static inline void take_commit(void) {
    struct wl_shm_buffer *buffer = wl_shm_buffer_get(attached_buffer);
    pending.width = wl_shm_buffer_get_width(buffer);
    pending.height = wl_shm_buffer_get_height(buffer);
    pending.format = wl_shm_buffer_get_format(buffer);
    pending.upper_left = pixels_of(attached_buffer)[0] & 0xffffff;
    pending.lower_right = pixels_of(attached_buffer)[pending.width * pending.height - 1] & 0xffffff;
    if (held_buffer && (pixels_of(held_buffer)[0] & 0xffffff) != mock->last.upper_left)
        mock->buffers_changed_while_held++;
    if (held_buffer && held_buffer != attached_buffer && !mock->keeps_buffers)
        wl_buffer_send_release(held_buffer);
    held_buffer = attached_buffer;
    mock->last = pending;
    mock->commits++;
    pending = (struct commit){0};
    if (frame_callback && !mock->withholds_frames) {
        usleep(mock->frame_delay_in_microseconds);
        wl_callback_send_done(frame_callback, 0);
        wl_resource_destroy(frame_callback);
        frame_callback = NULL;
    }
}

static inline int serve_request(const void *unused, void *target, uint32_t opcode, const struct wl_message *request,
                                union wl_argument *arguments) {
    (void)opcode;
    struct wl_client *client = wl_resource_get_client(target);
    int version = wl_resource_get_version(target);
    if (!strcmp(request->name, "create_surface")) {
        struct wl_resource *made = wl_resource_create(client, &wl_surface_interface, version, arguments[0].n);
        wl_resource_set_dispatcher(made, serve_request, unused, NULL, NULL);
    } else if (!strcmp(request->name, "attach")) {
        if (version >= WL_SURFACE_OFFSET_SINCE_VERSION && (arguments[1].i || arguments[2].i))
            wl_resource_post_error(target, WL_SURFACE_ERROR_INVALID_OFFSET, "an offset in attach");
        pending.x += arguments[1].i;
        pending.y += arguments[2].i;
        take_attachment((struct wl_resource *)arguments[0].o);
    } else if (!strcmp(request->name, "offset")) {
        pending.x = arguments[0].i;
        pending.y = arguments[1].i;
    } else if (!strcmp(request->name, "damage")) {
        REQUIRE(!arguments[0].i && !arguments[1].i && arguments[2].i == INT32_MAX && arguments[3].i == INT32_MAX);
        pending.damage_count = -1;
    } else if (!strcmp(request->name, "damage_buffer")) {
        REQUIRE(pending.damage_count >= 0 && pending.damage_count < MOST_DAMAGE);
        for (int index = 0; index < 4; index++)
            pending.damage[pending.damage_count][index] = arguments[index].i;
        pending.damage_count++;
    } else if (!strcmp(request->name, "frame")) {
        frame_callback = wl_resource_create(client, &wl_callback_interface, 1, arguments[0].n);
        pending.asks_for_frame = 1;
    } else if (!strcmp(request->name, "commit")) {
        take_commit();
    } else if (!strcmp(request->name, "destroy")) {
        wl_resource_destroy(target);
    }
    return 0;
}

static inline void bind_compositor(struct wl_client *client, void *data, uint32_t version, uint32_t id) {
    wl_resource_set_dispatcher(wl_resource_create(client, &wl_compositor_interface, version, id), serve_request, data, NULL, NULL);
}

static inline struct wl_display *start_mock(int has_shm) {
    int ends[2];
    mock = mmap(NULL, sizeof *mock, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    REQUIRE(!socketpair(AF_UNIX, SOCK_STREAM, 0, ends));
    if ((mock_process = fork()) == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        close(ends[0]);
        struct wl_display *server = wl_display_create();
        REQUIRE(!has_shm || !wl_display_init_shm(server));
        REQUIRE(wl_global_create(server, &wl_compositor_interface, 5, NULL, bind_compositor) && wl_client_create(server, ends[1]));
        wl_display_run(server);
        _exit(0);
    }
    close(ends[1]);
    return wl_display_connect_to_fd(ends[0]);
}

/* Returns once the signal has stopped or ended it. */
static inline void signal_mock(int number) {
    REQUIRE(!kill(mock_process, number) && waitpid(mock_process, NULL, WUNTRACED) == mock_process);
}

static inline void start_with_version(uint32_t surface_version) {
    display = start_mock(1);
    surface = create_surface(display, surface_version);
    start_egl(EGL_RED_SIZE);
    open_window();
}

static inline void start(void) {
    start_with_version(4);
}

static inline struct commit *last_commit(void) {
    REQUIRE(wl_display_roundtrip(display) >= 0);
    return &mock->last;
}

static inline int committed_picture(int width, int height) {
    struct commit *commit = last_commit();
    return commit->width == width && commit->height == height && commit->upper_left == GREEN && commit->lower_right == RED;
}

static inline void require_a_frame(void) {
    clear_to(BLUE);
    swap();
    REQUIRE(last_commit()->upper_left == BLUE);
    draw_stencil_picture();
    swap();
    REQUIRE(committed_picture(WIDTH, HEIGHT));
}

#endif
