/* GLFW through GLX and through EGL, with libepoxy loading the functions. */
#include <epoxy/gl.h>
#include <GLFW/glfw3.h>

#include "../stencil_picture.h"

static int draws(int creation_api) {
    glfwDefaultWindowHints();
    glfwWindowHint(GLFW_CONTEXT_CREATION_API, creation_api);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 5);
    if (glfwCreateWindow(64, 64, "a version that is not there", NULL, NULL))
        return 0;
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 2);
    GLFWwindow *window = glfwCreateWindow(64, 64, "GLFW", NULL, NULL);
    if (!window)
        return 0;
    glfwMakeContextCurrent(window);
    draw_stencil_picture();
    int good = shows_stencil_picture(64, 64) && epoxy_gl_version() == 45;
    glfwSwapBuffers(window);
    glfwDestroyWindow(window);
    return good;
}

int main(void) {
    int good = glfwInit() && draws(GLFW_NATIVE_CONTEXT_API) && draws(GLFW_EGL_CONTEXT_API);
    glfwTerminate();
    return !good;
}
