/* EGL images: texels that textures and renderbuffers share, in contexts that share nothing else. */
#include "check.h"

static EGLImage image_of(EGLenum target, GLuint name, const EGLAttrib *attributes) {
    return eglCreateImage(eglGetCurrentDisplay(), eglGetCurrentContext(), target, (EGLClientBuffer)(uintptr_t)name, attributes);
}

#define CHECK_REFUSED(call, error) (CHECK(!(call)), CHECK(eglGetError() == (error)))

/* A bound texture that has the image, as the colour of a bound framebuffer. */
static void draw_to_texture_of(EGLImage image) {
    GLuint framebuffer, texture = flat_texture(1, CLEAR);
    CHECK_ERROR(glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, image), GL_NO_ERROR);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
}

static GLuint bound_renderbuffer(void) {
    GLuint renderbuffer;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    return renderbuffer;
}

static void attach(GLenum point, GLuint renderbuffer) {
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, renderbuffer);
}

static void clear_to_green(void) {
    glClearColor(0, 1, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glFinish();
}

static uint32_t sampled_color(void) {
    glEnable(GL_TEXTURE_2D);
    cover();
    return pixel(1, 1);
}

TEST(an_egl_image_carries_drawing_to_another_context_until_its_source_is_defined_anew, DESKTOP) {
    EGLDisplay display = eglGetCurrentDisplay();
    EGLContext first = eglGetCurrentContext();
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    EGLImage image = image_of(EGL_GL_TEXTURE_2D, flat_texture(4, RED), (EGLAttrib[]){EGL_IMAGE_PRESERVED, EGL_TRUE, EGL_NONE});
    CHECK_EQUAL(sampled_color(), RED);
    EGLContext second = open_context(ES2, 8, EGL_NO_CONTEXT);
    draw_to_texture_of(image);
    CHECK(eglDestroyImage(display, image));
    CHECK_EQUAL(pixel(3, 3), RED);
    clear_to_green();

    CHECK(eglBindAPI(EGL_OPENGL_API) && eglMakeCurrent(display, surface, surface, first));
    CHECK_EQUAL(sampled_color(), GREEN);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){0, 0, 255, 255, 0, 0, 255, 255});
    CHECK_EQUAL(sampled_color(), BLUE);
    CHECK(eglMakeCurrent(display, surface, surface, second));
    CHECK_EQUAL(pixel(3, 3), GREEN);
}

TEST(an_egl_image_is_one_face_slice_or_level, DESKTOP | FRISKET) {
    GLuint cube, volume;
    GLubyte texels[2 * 2 * 2][4];
    glGenTextures(1, &cube);
    glBindTexture(GL_TEXTURE_CUBE_MAP, cube);
    for (int image = 0; image < 12; image++) {
        memset(texels, image, sizeof texels);
        int level = image / 6;
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + image % 6, level, GL_RGBA, 2 - level, 2 - level, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    }
    for (int image = 0; image < 12; image++) {
        EGLAttrib level[] = {EGL_GL_TEXTURE_LEVEL, image / 6, EGL_NONE};
        draw_to_texture_of(image_of(EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X + image % 6, cube, level));
        CHECK_EQUAL(pixel(0, 0), image * 0x01010101u);
    }
    glGenTextures(1, &volume);
    glBindTexture(GL_TEXTURE_3D, volume);
    memset(texels[4], 0x77, sizeof texels / 2);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA, 2, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK_REFUSED(image_of(EGL_GL_TEXTURE_3D, volume, (EGLAttrib[]){EGL_GL_TEXTURE_ZOFFSET, 2, EGL_NONE}), EGL_BAD_PARAMETER);
    draw_to_texture_of(image_of(EGL_GL_TEXTURE_3D, volume, (EGLAttrib[]){EGL_GL_TEXTURE_ZOFFSET, 1, EGL_NONE}));
    CHECK_EQUAL(pixel(1, 1), 0x77777777u);
    clear_to_green();
    glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK(texels[3][1] == 11 && texels[4][1] == 255 && texels[7][0] == 0);
}

TEST(egl_images_of_renderbuffers_share_colour_and_stencil, DESKTOP | FRISKET) {
    const GLenum stencil_formats[] = {GL_DEPTH24_STENCIL8, GL_STENCIL_INDEX8};
    for (int kind = 0; kind < COUNT(stencil_formats); kind++) {
        const GLenum formats[] = {GL_RGBA8, stencil_formats[kind]}, points[] = {GL_COLOR_ATTACHMENT0, GL_STENCIL_ATTACHMENT};
        GLuint framebuffers[2], sources[2];
        glGenFramebuffers(2, framebuffers);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[0]);
        for (int i = 0; i < 2; i++) {
            attach(points[i], sources[i] = bound_renderbuffer());
            glRenderbufferStorage(GL_RENDERBUFFER, formats[i], 70, 70);
        }
        glClearColor(1, 0, 0, 1);
        glClearStencil(5);
        glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[1]);
        for (int i = 0; i < 2; i++) {
            attach(points[i], bound_renderbuffer());
            glEGLImageTargetRenderbufferStorageOES(GL_RENDERBUFFER, image_of(EGL_GL_RENDERBUFFER, sources[i], NULL));
            CHECK_REFUSED(image_of(EGL_GL_RENDERBUFFER, sources[i], NULL), EGL_BAD_ACCESS);
        }
        CHECK(pixel(69, 69) == RED && stencil_at(69, 69) == 5);
        glClearStencil(6);
        glClear(GL_STENCIL_BUFFER_BIT);
        clear_to_green();
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[0]);
        CHECK(pixel(69, 69) == GREEN && stencil_at(69, 69) == 6);
    }
}

TEST(egl_images_refuse_what_the_specification_lists, DESKTOP | FRISKET) {
    EGLDisplay display = eglGetCurrentDisplay();
    const EGLAttrib level_1[] = {EGL_GL_TEXTURE_LEVEL, 1, EGL_NONE};
    GLuint texture = flat_texture(4, RED), multisampled = bound_renderbuffer();
    CHECK_REFUSED(eglCreateImage(display, NULL, EGL_GL_TEXTURE_2D, (EGLClientBuffer)(uintptr_t)texture, NULL), EGL_BAD_CONTEXT);
    CHECK_REFUSED(image_of(EGL_WIDTH, texture, NULL), EGL_BAD_PARAMETER);
    CHECK_REFUSED(image_of(EGL_GL_TEXTURE_2D, 0, NULL), EGL_BAD_PARAMETER);
    CHECK_REFUSED(image_of(EGL_GL_TEXTURE_3D, texture, NULL), EGL_BAD_PARAMETER);
    CHECK_REFUSED(image_of(EGL_GL_TEXTURE_2D, texture, (EGLAttrib[]){EGL_WIDTH, 1, EGL_NONE}), EGL_BAD_PARAMETER);
    CHECK_REFUSED(image_of(EGL_GL_TEXTURE_2D, texture, level_1), EGL_BAD_MATCH);
    CHECK_REFUSED(image_of(EGL_GL_TEXTURE_2D, texture, (EGLAttrib[]){EGL_GL_TEXTURE_LEVEL, -1, EGL_NONE}), EGL_BAD_MATCH);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 4, 4);
    CHECK_REFUSED(image_of(EGL_GL_RENDERBUFFER, multisampled, NULL), EGL_BAD_PARAMETER);

    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    CHECK_REFUSED(image_of(EGL_GL_TEXTURE_2D, texture, NULL), EGL_BAD_PARAMETER);
    glGenerateMipmap(GL_TEXTURE_2D);
    EGLImage image = image_of(EGL_GL_TEXTURE_2D, texture, level_1);
    CHECK_REFUSED(image_of(EGL_GL_TEXTURE_2D, texture, level_1), EGL_BAD_ACCESS);
    CHECK_ERROR(glEGLImageTargetTexture2DOES(GL_TEXTURE_CUBE_MAP, image), GL_INVALID_ENUM);
    CHECK(eglDestroyImage(display, image));
    CHECK_REFUSED(eglDestroyImage(display, image), EGL_BAD_PARAMETER);
    CHECK_ERROR(glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, image), GL_INVALID_VALUE);
    CHECK_EQUAL(sampled_color(), RED);
}
