/* SDL 1.2. */
#include <SDL.h>
#include <GL/gl.h>

#include "../stencil_picture.h"

int main(void) {
    if (SDL_Init(SDL_INIT_VIDEO) || SDL_GL_SetAttribute(SDL_GL_STENCIL_SIZE, 8) || !SDL_SetVideoMode(64, 64, 0, SDL_OPENGL))
        return 1;
    draw_stencil_picture();
    int good = shows_stencil_picture(64, 64);
    SDL_GL_SwapBuffers();
    SDL_Quit();
    return !good;
}
