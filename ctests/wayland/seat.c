/* A module that gives the headless Weston a seat. SDL 2.26 crashes in SDL_Init on a compositor that has none. */
#include <stdlib.h>

/* libweston's headers come in a package for each release, so this leaves ample room for its `struct weston_seat`. */
enum { SEAT_BYTES = 1 << 16 };

void weston_seat_init(void *seat, void *compositor, const char *name);

int wet_module_init(void *compositor, __attribute__((unused)) int *argc, __attribute__((unused)) char **argv) {
    weston_seat_init(calloc(1, SEAT_BYTES), compositor, "default");
    return 0;
}
