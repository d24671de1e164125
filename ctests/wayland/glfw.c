/* A GLFW client for toolkits.c. */
#include <GLFW/glfw3.h>
#include <signal.h>

#include "../isolated.h"
#include "../stencil_picture.h"

static volatile sig_atomic_t signals;

static void count_signal(int number) {
    signals += number == SIGUSR1;
}

int main(void) {
    signal(SIGUSR1, count_signal);
    REQUIRE(glfwInit());
    GLFWwindow *window = glfwCreateWindow(128, 96, "GLFW", NULL, NULL);
    REQUIRE(window);
    glfwMakeContextCurrent(window);
    glfwSwapInterval(1);
    while (signals < 2) {
        GLFWmonitor *monitor = glfwGetPrimaryMonitor();
        const GLFWvidmode *mode = glfwGetVideoMode(monitor);
        if (signals && !glfwGetWindowMonitor(window))
            glfwSetWindowMonitor(window, monitor, 0, 0, mode->width, mode->height, GLFW_DONT_CARE);
        glfwPollEvents();
        int width, height;
        glfwGetFramebufferSize(window, &width, &height);
        glViewport(0, 0, width, height);
        draw_stencil_picture();
        REQUIRE(shows_stencil_picture(width, height));
        glfwSwapBuffers(window);
    }
    glfwTerminate();
    return 0;
}
