/* SDL 2, with multisampling. */
#include <SDL.h>
#include <SDL_opengl.h>

#include "../stencil_picture.h"

int main(void) {
    if (SDL_Init(SDL_INIT_VIDEO))
        return 1;
    SDL_GL_SetAttribute(SDL_GL_STENCIL_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_MULTISAMPLESAMPLES, 4);
    SDL_Window *window = SDL_CreateWindow("SDL 2", 0, 0, 64, 64, SDL_WINDOW_OPENGL);
    if (!window || !SDL_GL_CreateContext(window))
        return 1;
    draw_stencil_picture();
    int good = shows_stencil_picture(64, 64) && SDL_GL_SetSwapInterval(1) == 0 && SDL_GL_GetSwapInterval() == 1;
    SDL_GL_SwapWindow(window);
    SDL_Quit();
    return !good;
}
