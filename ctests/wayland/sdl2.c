/* An SDL 2 client for toolkits.c. */
#include <SDL.h>
#include <SDL_opengl.h>
#include <signal.h>

#include "../isolated.h"
#include "../stencil_picture.h"

static volatile sig_atomic_t signals;

static void count_signal(int number) {
    signals += number == SIGUSR1;
}

int main(void) {
    signal(SIGUSR1, count_signal);
    REQUIRE(!SDL_Init(SDL_INIT_VIDEO));
    SDL_GL_SetAttribute(SDL_GL_STENCIL_SIZE, 8);
    SDL_Window *window = SDL_CreateWindow("SDL 2", 0, 0, 128, 96, SDL_WINDOW_OPENGL | SDL_WINDOW_BORDERLESS);
    REQUIRE(window && SDL_GL_CreateContext(window) && !SDL_GL_SetSwapInterval(1));
    while (signals < 2) {
        REQUIRE(!SDL_SetWindowFullscreen(window, signals ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0));
        SDL_PumpEvents();
        int width, height;
        SDL_GL_GetDrawableSize(window, &width, &height);
        glViewport(0, 0, width, height);
        draw_stencil_picture();
        REQUIRE(shows_stencil_picture(width, height));
        SDL_GL_SwapWindow(window);
    }
    SDL_Quit();
    return 0;
}
