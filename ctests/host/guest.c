/* The library as a guest in processes that are old, sloppy or unusual. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fenv.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "scene.h"

static void require_scene(uint64_t expected) {
    draw_busy_scene();
    REQUIRE(picture_hash() == expected);
}

static bool is_asleep(const char *task) {
    char path[300], state = 0;
    snprintf(path, sizeof path, "/proc/self/task/%s/stat", task);
    FILE *file = fopen(path, "r");
    REQUIRE(fscanf(file, "%*d %*s %c", &state) == 1);
    fclose(file);
    return state == 'S';
}

/* Those that `counts` accepts, or with NULL all. */
static int count_threads(bool (*counts)(const char *task)) {
    DIR *tasks = opendir("/proc/self/task");
    int count = 0;
    for (struct dirent *entry; (entry = readdir(tasks));)
        count += entry->d_name[0] != '.' && (!counts || counts(entry->d_name));
    closedir(tasks);
    return count;
}

static int thread_count(void) {
    return count_threads(NULL);
}

enum memory { MAPPED, RESIDENT };

static long kilobytes(enum memory kind) {
    long pages[2];
    FILE *file = fopen("/proc/self/statm", "r");
    REQUIRE(fscanf(file, "%ld %ld", &pages[MAPPED], &pages[RESIDENT]) == 2);
    fclose(file);
    return pages[kind] * (sysconf(_SC_PAGESIZE) / 1024);
}

static void run_in_threads(int count, size_t stack, void *(*body)(void *), void *argument) {
    pthread_t threads[count];
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack);
    for (int index = 0; index < count; index++)
        REQUIRE(!pthread_create(&threads[index], &attributes, body, argument));
    for (int index = 0; index < count; index++)
        pthread_join(threads[index], NULL);
}

/* From now on, this process's own `call` fails where its third argument has any of `bits`, or always if there are none. */
static void deny(int call, unsigned bits) {
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, bits, 0, bits ? 1 : 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    REQUIRE(!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) && !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter));
}

static void a_child_finishes_the_frame_that_it_inherited(void) {
    uint64_t expected = undisturbed_hash();
    setenv("FRISKET_THREADS", "3", 1);
    start(NULL);
    for (int round = 0; round < 20; round++) {
        draw_busy_scene();
        if (round % 2)
            glFlush();
        pid_t child = fork();
        alarm(SECONDS_ALLOWED);
        REQUIRE(picture_hash() == expected);
        if (child == 0) {
            require_scene(expected);
            exit(0);
        }
        REQUIRE(ended_well(child));
    }
}

static void floating_point_modes_change_no_pixel_and_are_kept(void) {
    uint64_t expected = undisturbed_hash();
    feenableexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
#ifdef __x86_64__
    _mm_setcsr(_mm_getcsr() | 0x8040 /* flush to zero, both ways */);
    unsigned control = _mm_getcsr();
#endif
    int traps = fegetexcept();
    start(NULL);
    require_scene(expected);
    stop();
    REQUIRE(fegetround() == FE_UPWARD && fegetexcept() == traps);
#ifdef __x86_64__
    REQUIRE(_mm_getcsr() == control);
#endif
}

static void draw_at_the_end(void) {
    require_picture();
    stop();
    start(NULL);
    draw_busy_scene();
    require_picture();
}

static void an_exit_handler_can_draw(void) {
    atexit(draw_at_the_end);
    start(NULL);
    draw_busy_scene();
}

static void destroy_key(void *finished) {
    draw_at_the_end();
    *(int *)finished = 1;
}

static void *leave_a_destructor(void *finished) {
    pthread_key_t key;
    start(NULL);
    draw_busy_scene();
    pthread_key_create(&key, destroy_key);
    pthread_setspecific(key, finished);
    return NULL;
}

static void a_thread_destructor_can_draw(void) {
    int finished = 0;
    run_in_threads(1, 1 << 20, leave_a_destructor, &finished);
    REQUIRE(finished);
}

static void exit_with_work_in_flight(void) {
    for (int round = 0; round < 20; round++) {
        pid_t child = fork();
        if (child == 0) {
            alarm(SECONDS_ALLOWED);
            start(NULL);
            draw_busy_scene();
            glFlush();
            exit(0);
        }
        REQUIRE(ended_well(child));
    }
}

static void *draw_alone(void *expected) {
    start(NULL);
    for (int round = 0; round < 5; round++)
        require_scene(*(uint64_t *)expected);
    stop();
    return NULL;
}

static void many_threads_draw_on_small_stacks(void) {
    uint64_t expected = undisturbed_hash();
    run_in_threads(8, 128 << 10, draw_alone, &expected);
}

static void *fight_over_objects(void *share) {
    static const GLfloat corners[] = {-1, -1, 3, -1, -1, 3};
    static const GLubyte texels[4 * 32 * 32];
    start(share);
    for (GLuint round = 0; round < 500; round++) {
        GLuint name = 1 + round % 3, victim = 1 + round % 7;
        glEnable(GL_TEXTURE_2D);
        glBindTexture(GL_TEXTURE_2D, name);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1 + round % 32, 32, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
        glBindBuffer(GL_ARRAY_BUFFER, name);
        glBufferData(GL_ARRAY_BUFFER, sizeof corners, corners, GL_STREAM_DRAW);
        glVertexPointer(2, GL_FLOAT, 0, NULL);
        glEnableClientState(GL_VERTEX_ARRAY);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        glDeleteTextures(1, &victim);
        glDeleteBuffers(1, &victim);
    }
    glDisable(GL_TEXTURE_2D);
    require_picture();
    stop();
    return NULL;
}

static void threads_change_and_delete_what_queued_draws_use(void) {
    run_in_threads(4, 1 << 20, fight_over_objects, start(NULL));
}

static void client_memory_is_not_read_after_the_call(void) {
    static const GLfloat corners[] = {-1, -1, 0, -1, 0, 1, -1, 1};
    char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memcpy(page, corners, sizeof corners);
    memcpy(page + 100, "\0\1\2\3", 4);
    memcpy(page + 200, "\0\xff\0\xff", 4);
    start(NULL);
    glClearColor(1, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, page + 200);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, page);
    glDrawElements(GL_QUADS, 4, GL_UNSIGNED_BYTE, page + 100);
    REQUIRE(!mprotect(page, 4096, PROT_NONE));
    REQUIRE(shows_stencil_picture(SIDE, SIDE));
}

static void workers_start_late_and_take_no_signals(void) {
    setenv("FRISKET_THREADS", "3", 1);
    start(NULL);
    REQUIRE(thread_count() == 1);
    draw_busy_scene();
    glFinish();
    REQUIRE(thread_count() == 3);
    /* With this thread blocking it too, a worker that took the signal would end the process. */
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
    kill(getpid(), SIGUSR1);
    require_picture();
    REQUIRE(sigwaitinfo(&set, NULL) == SIGUSR1);
}

static void idle_workers_sleep(void) {
    setenv("FRISKET_THREADS", "3", 1);
    start(NULL);
    draw_busy_scene();
    glFinish();
    for (int tries = 0; tries < 1000 && count_threads(is_asleep) != 2; tries++) usleep(10000);
    REQUIRE(thread_count() == 3 && count_threads(is_asleep) == 2);
}

static void one_allowed_core_means_no_workers(void) {
    cpu_set_t cores;
    CPU_ZERO(&cores);
    CPU_SET(sched_getcpu(), &cores);
    REQUIRE(!sched_setaffinity(0, sizeof cores, &cores));
    unsetenv("FRISKET_THREADS");
    start(NULL);
    draw_busy_scene();
    require_picture();
    REQUIRE(thread_count() == 1);
}

static void rendering_goes_on_without_threads(void) {
    uint64_t expected = undisturbed_hash();
    setenv("FRISKET_THREADS", "3", 1);
    deny(SYS_clone, 0);
    deny(SYS_clone3, 0);
    draw_alone(&expected);
    REQUIRE(thread_count() == 1);
}

static void rendering_goes_on_without_executable_memory(void) {
    uint64_t expected = undisturbed_hash();
    deny(SYS_mprotect, PROT_EXEC);
    deny(SYS_mmap, PROT_EXEC);
    draw_alone(&expected);
}

static void no_page_is_writable_and_executable(void) {
    start(NULL);
    draw_busy_scene();
    glFinish();
    FILE *maps = fopen("/proc/self/maps", "r");
    for (char line[1024]; fgets(line, sizeof line, maps);)
        REQUIRE(!strstr(line, " rwx"));
}

static void a_compiler_short_of_memory_says_so(void) {
    static const char *source = "void main() {}";
    struct rlimit before;
    GLint compiled;
    start(NULL);
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER);
    glShaderSource(shader, 1, &source, NULL);
    getrlimit(RLIMIT_AS, &before);
    REQUIRE(!setrlimit(RLIMIT_AS, &(struct rlimit){(kilobytes(MAPPED) + 1024) * 1024, before.rlim_max}));
    glCompileShader(shader);
    REQUIRE(glGetError() == GL_OUT_OF_MEMORY && !setrlimit(RLIMIT_AS, &before));
    glCompileShader(shader);
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    REQUIRE(compiled);
}

static void require_flat_memory(int rounds, void (*round)(void)) {
    const long slack_kilobytes = 2048;
    for (int index = 0; index < rounds / 5; index++)
        round();
    long settled = kilobytes(RESIDENT);
    for (int index = 0; index < rounds; index++)
        round();
    REQUIRE(kilobytes(RESIDENT) < settled + slack_kilobytes);
}

static void one_frame(void) {
    draw_stencil_picture();
    eglSwapBuffers(eglGetCurrentDisplay(), eglGetCurrentSurface(EGL_DRAW));
}

static void one_context(void) {
    start(NULL);
    require_picture();
    stop();
}

static void memory_is_flat_over_frames(void) {
    start(NULL);
    require_flat_memory(10000, one_frame);
}

static void memory_is_bounded_without_a_flush(void) {
    start(NULL);
    long before = kilobytes(RESIDENT);
    for (int draw = 0; draw < 2000000; draw++) {
        glStencilMask(draw);
        glRectf(0, 0, 0.02f, 0.02f);
    }
    REQUIRE(kilobytes(RESIDENT) - before < 64 << 10);
}

static void memory_is_flat_over_contexts(void) {
    require_flat_memory(1000, one_context);
}

ISOLATED_MAIN(CASE(a_child_finishes_the_frame_that_it_inherited), CASE(floating_point_modes_change_no_pixel_and_are_kept),
              CASE(an_exit_handler_can_draw), CASE(a_thread_destructor_can_draw), CASE(exit_with_work_in_flight),
              CASE(many_threads_draw_on_small_stacks), CASE(threads_change_and_delete_what_queued_draws_use),
              CASE(client_memory_is_not_read_after_the_call), CASE(workers_start_late_and_take_no_signals),
              CASE(one_allowed_core_means_no_workers), CASE(rendering_goes_on_without_threads),
              CASE(rendering_goes_on_without_executable_memory), CASE(no_page_is_writable_and_executable),
              CASE(a_compiler_short_of_memory_says_so), CASE(memory_is_flat_over_frames),
              CASE(memory_is_bounded_without_a_flush), CASE(memory_is_flat_over_contexts), CASE(idle_workers_sleep))
