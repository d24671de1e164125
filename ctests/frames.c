/* Where the frames of a program with no window end, and what FRISKET_CAPTURE and FRISKET_REPORT save of them. */
#define _GNU_SOURCE
#include "stages.h"

#include <pthread.h>
#include <unistd.h>

static char folder[] = "/tmp/frisket-frames-XXXXXX";

/* Makes `folder`, and gives the setting that names it. */
static const char *saving_to_folder(const char *variable) {
    static char setting[64];
    CHECK(mkdtemp(folder));
    snprintf(setting, sizeof setting, "%s=%s", variable, folder);
    return setting;
}

/* Reads one of a frame's files, and removes it. */
static char *take_file(int frame, const char *ending) {
    static char contents[1 << 17];
    char path[96];
    snprintf(path, sizeof path, "%s/frame-%04d%s", folder, frame, ending);
    FILE *file = fopen(path, "rb");
    if (!file) fail(__FILE__, __LINE__, "%s was not saved", path);
    contents[fread(contents, 1, sizeof contents - 1, file)] = 0;
    CHECK(feof(file) && !fclose(file) && !unlink(path));
    return contents;
}

static void check_no_file_is_left(void) { CHECK(!rmdir(folder)); }

/* The JSON of a report, without the page that shows it. */
static const char *take_report(int frame) {
    char *data = strstr(take_file(frame, ".html"), "application/json"), *end = data ? strstr(data, "</script>") : NULL;
    CHECK(end);
    *end = 0;
    return data;
}

static int count_commands(const char *report) { return occurrences(report, "\"call\":"); }

static void draw_four_frames(void) {
    static GLubyte picture[SIZE * SIZE * 4];
    for (int frame = 1; frame <= 4; frame++) {
        cover();
        if (frame % 2) glFinish();
        else glReadPixels(0, 0, SIZE, SIZE, GL_RGBA, GL_UNSIGNED_BYTE, picture);
    }
    fail(__FILE__, __LINE__, "the program outlived its last frame");
}

TEST(capture_saves_the_chosen_frames_and_exits, FRISKET) {
    printed_by(SETTINGS(saving_to_folder("FRISKET_CAPTURE"), "FRISKET_FRAMES=2-3", "FRISKET_EXIT_AFTER=4"), draw_four_frames);
    const char *planes[] = {"-color.png", "-depth.png", "-stencil.png"};
    for (int frame = 2; frame <= 3; frame++)
        for (int i = 0; i < COUNT(planes); i++) CHECK(!memcmp(take_file(frame, planes[i]), "\x89PNG", 4));
    check_no_file_is_left();
}

/* Dispatch n has n work groups. The harness's clear belongs to the first frame, and the later ones only compute. */
static void dispatch_three_times(void) {
    GLuint buffer = storage_buffer(1);
    use_450((Sources){.compute = STORAGE "layout(local_size_x = 1) in; void main() { atomicAdd(words[0], int(gl_NumWorkGroups.x)); }"}, NULL);
    for (int groups = 1; groups <= 3; groups++) {
        glDispatchCompute(groups, 1, 1);
        glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
        glFinish();
        /* Nothing has happened since, so this ends no frame. */
        glFinish();
    }
    CHECK_WORDS(stored_words(buffer), 1 + 4 + 9);
    fputs("all are done\n", stderr);
}

TEST(a_dispatch_makes_a_frame_for_a_report, FRISKET) {
    printed_by(SETTINGS(saving_to_folder("FRISKET_REPORT"), "FRISKET_FRAMES=2"), dispatch_three_times);
    const char *report = take_report(2);
    CHECK_EQUAL(count_commands(report), 1);
    CHECK_SAYS(report, "2 x 1 x 1 work groups");
    check_no_file_is_left();
}

TEST(a_dispatch_makes_a_frame_for_an_invocation, FRISKET) {
    const char *printed = printed_by(SETTINGS("FRISKET_INVOCATION=0", "FRISKET_FRAMES=2"), dispatch_three_times);
    CHECK_EQUAL(occurrences(printed, "glDispatchCompute"), 1);
    CHECK_SAYS(printed, "invocation 0,0,0, frame 2, glDispatchCompute");
    CHECK_SAYS(printed, "in gl_NumWorkGroups = (2, 1, 1)");
}

TEST(a_dispatch_makes_no_frame_for_a_capture, FRISKET) {
    CHECK_SAYS(printed_by(SETTINGS(saving_to_folder("FRISKET_CAPTURE"), "FRISKET_EXIT_AFTER=2"), dispatch_three_times), "all are done");
    check_no_file_is_left();
}

static void draw_in_group(const char *name) {
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, name);
    cover();
    glPopDebugGroup();
}

static void *draw_a_frame_in_a_new_context(void *unused) {
    open_context(DESKTOP, 8, EGL_NO_CONTEXT);
    draw_in_group("second context");
    glFinish();
    return unused;
}

/* It takes a thread, since changing the current context would flush, and so end the frame. */
static void interrupt_a_frame(void) {
    pthread_t other;
    draw_in_group("left over");
    CHECK(!pthread_create(&other, NULL, draw_a_frame_in_a_new_context, NULL) && !pthread_join(other, NULL));
    draw_in_group("first context");
    glFinish();
}

TEST(a_report_holds_one_frame_of_the_context_that_ends_it, FRISKET) {
    printed_by(SETTINGS(saving_to_folder("FRISKET_REPORT"), "FRISKET_FRAMES=1-2"), interrupt_a_frame);
    const char *report = take_report(1);
    CHECK_SAYS(report, "second context");
    /* The other is the new context's clear. */
    CHECK_EQUAL(count_commands(report), 2);
    report = take_report(2);
    CHECK_SAYS(report, "first context");
    CHECK_SAYS(report, "\"number\":1,");
    CHECK_EQUAL(count_commands(report), 1);
    check_no_file_is_left();
}

static void draw_with_and_without_the_rasterizer(void) {
    cover();
    glEnable(GL_RASTERIZER_DISCARD);
    cover();
    glFinish();
}

TEST(a_report_lists_a_draw_that_is_not_rasterized, FRISKET) {
    printed_by(SETTINGS(saving_to_folder("FRISKET_REPORT")), draw_with_and_without_the_rasterizer);
    CHECK_SAYS(take_report(1), "vertices, GL_RASTERIZER_DISCARD");
    check_no_file_is_left();
}

TEST(a_frame_that_never_ends_is_named_at_exit, FRISKET) {
    const char *printed = printed_by(SETTINGS(saving_to_folder("FRISKET_REPORT"), "FRISKET_FRAMES=9", "FRISKET_EXIT_AFTER=4"), draw_four_frames);
    CHECK_SAYS(printed, "nothing was saved, since frame 9 never ended; frames that did: 4");
    check_no_file_is_left();
}
