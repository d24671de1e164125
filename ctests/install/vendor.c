/* Extension functions through the system's libglvnd, with Frisket as the GLX vendor and as the first of two EGL vendors. */
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include "../x11/window.h"

#define EGL(type, name) ((type)eglGetProcAddress(name))

static void objects_from_sgix_functions_work_in_core_ones(void) {
    start(0);
    int count, wishes[] = {GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_STENCIL_SIZE, 1, None};
    unsigned width = 0;
    GLXFBConfig config = GLX(PFNGLXGETFBCONFIGFROMVISUALSGIXPROC, "glXGetFBConfigFromVisualSGIX")(display, visual);
    Pixmap pixmap = XCreatePixmap(display, window, SIDE, SIDE, visual->depth);
    GLXPixmap drawable = GLX(PFNGLXCREATEGLXPIXMAPWITHCONFIGSGIXPROC, "glXCreateGLXPixmapWithConfigSGIX")(display, config, pixmap);
    REQUIRE(glXMakeCurrent(display, drawable, glXCreateNewContext(display, config, GLX_RGBA_TYPE, NULL, True)));
    draw_stencil_picture();
    REQUIRE(server_shows_picture(pixmap, SIDE));
    glXDestroyGLXPixmap(display, drawable);

    config = GLX(PFNGLXCHOOSEFBCONFIGSGIXPROC, "glXChooseFBConfigSGIX")(display, 0, wishes, &count)[0];
    GLXPbuffer pbuffer = GLX(PFNGLXCREATEGLXPBUFFERSGIXPROC, "glXCreateGLXPbufferSGIX")(display, config, SIDE, SIDE, NULL);
    context = GLX(PFNGLXCREATECONTEXTWITHCONFIGSGIXPROC, "glXCreateContextWithConfigSGIX")(display, config, GLX_RGBA_TYPE, NULL, True);
    REQUIRE(GLX(PFNGLXMAKECURRENTREADSGIPROC, "glXMakeCurrentReadSGI")(display, pbuffer, pbuffer, context));
    REQUIRE(GLX(PFNGLXGETCURRENTREADDRAWABLESGIPROC, "glXGetCurrentReadDrawableSGI")() == pbuffer);
    glXQueryDrawable(display, pbuffer, GLX_WIDTH, &width);
    draw_stencil_picture();
    REQUIRE(width == SIDE && shows_stencil_picture(SIDE, SIDE));
    GLX(PFNGLXDESTROYGLXPBUFFERSGIXPROC, "glXDestroyGLXPbufferSGIX")(display, pbuffer);
    XSetErrorHandler(note_error);
    glXQueryDrawable(display, pbuffer, GLX_WIDTH, &width);
    REQUIRE(last_error != 0);
}

static void swap_intervals_reach_the_vendor(void) {
    REQUIRE(GLX(PFNGLXSWAPINTERVALSGIPROC, "glXSwapIntervalSGI")(1) == GLX_BAD_CONTEXT);
    start(1);
    GLX(PFNGLXSWAPINTERVALEXTPROC, "glXSwapIntervalEXT")(display, window, 3);
    REQUIRE(GLX(PFNGLXGETSWAPINTERVALMESAPROC, "glXGetSwapIntervalMESA")() == 3);
}

static void renderer_queries_reach_the_vendor(void) {
    start(1);
    unsigned accelerated = 1;
    const char *vendor = GLX(PFNGLXQUERYRENDERERSTRINGMESAPROC, "glXQueryRendererStringMESA")(display, 0, 0, GLX_RENDERER_VENDOR_ID_MESA);
    REQUIRE(vendor && !strcmp(vendor, "Frisket"));
    REQUIRE(GLX(PFNGLXQUERYCURRENTRENDERERINTEGERMESAPROC, "glXQueryCurrentRendererIntegerMESA")(GLX_RENDERER_ACCELERATED_MESA, &accelerated));
    REQUIRE(accelerated == 0);
}

static void images_and_waits_reach_the_vendor(void) {
    start_way(1);
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    EGLImage image = EGL(PFNEGLCREATEIMAGEKHRPROC, "eglCreateImageKHR")(egl, eglGetCurrentContext(), EGL_GL_TEXTURE_2D, (void *)1, NULL);
    REQUIRE(image && EGL(PFNEGLDESTROYIMAGEKHRPROC, "eglDestroyImageKHR")(egl, image));
    REQUIRE(EGL(PFNEGLWAITSYNCKHRPROC, "eglWaitSyncKHR")(egl, eglCreateSync(egl, EGL_SYNC_FENCE, NULL), 0));
}

/* The ABI demands it, so that no two vendors can hand out the same value. */
static void handles_are_addresses(void) {
    start(1);
    int count;
    EGLDeviceEXT device;
    GLXFBConfig config = glXGetFBConfigs(display, 0, &count)[0];
    REQUIRE(EGL(PFNEGLQUERYDEVICESEXTPROC, "eglQueryDevicesEXT")(1, &device, &count));
    void *handles[] = {context, config, device, eglGetDisplay(display)};
    int ends[2];
    REQUIRE(!pipe(ends));
    for (int index = 0; index < 4; index++)
        REQUIRE(write(ends[1], handles[index], 1) == 1);
}

static void each_egl_vendor_gets_its_own_calls_and_reports_its_own_errors(void) {
    PFNEGLCREATESYNCKHRPROC create_sync = EGL(PFNEGLCREATESYNCKHRPROC, "eglCreateSyncKHR");
    EGLDeviceEXT devices[8];
    EGLint count, ours = 0;
    REQUIRE(EGL(PFNEGLQUERYDEVICESEXTPROC, "eglQueryDevicesEXT")(8, devices, &count) && count >= 2);
    for (int index = 0; index < count; index++) {
        REQUIRE(EGL(PFNEGLQUERYDEVICESTRINGEXTPROC, "eglQueryDeviceStringEXT")(devices[index], EGL_EXTENSIONS));
        egl = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[index], NULL);
        REQUIRE(eglInitialize(egl, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
        ours += !strcmp(eglQueryString(egl, EGL_VENDOR), "Frisket");
        REQUIRE(eglMakeCurrent(egl, NULL, NULL, eglCreateContext(egl, EGL_NO_CONFIG_KHR, NULL, NULL)));
        REQUIRE(create_sync(egl, EGL_SYNC_FENCE_KHR, NULL) && eglGetError() == EGL_SUCCESS);
        REQUIRE(!create_sync(egl, 0, NULL) && eglGetError() == EGL_BAD_ATTRIBUTE);
        REQUIRE(eglMakeCurrent(egl, NULL, NULL, NULL));
    }
    REQUIRE(ours == 1 && !create_sync(&count, EGL_SYNC_FENCE_KHR, NULL) && eglGetError() == EGL_BAD_DISPLAY);
}

ISOLATED_MAIN(CASE(objects_from_sgix_functions_work_in_core_ones), CASE(swap_intervals_reach_the_vendor),
              CASE(renderer_queries_reach_the_vendor), CASE(images_and_waits_reach_the_vendor),
              CASE(handles_are_addresses), CASE(each_egl_vendor_gets_its_own_calls_and_reports_its_own_errors))
