/* The harness of the programs in the subfolders. Each test runs in a child of its own, against the clock.
 * Unlike check.h, it includes no GL header and calls no GL, so a program may use the system's headers, or load GL itself. */
#ifndef ISOLATED_H
#define ISOLATED_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define REQUIRE(condition)                                                \
    do {                                                                  \
        if (!(condition)) {                                               \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            _exit(1);                                                     \
        }                                                                 \
    } while (0)

/* For an EGL call. */
#define FAILS_WITH(call, error) REQUIRE(!(call) && eglGetError() == (error))

#define SECONDS_ALLOWED 120

struct isolated_test {
    const char *name;
    void (*run)(void);
};

#define CASE(function) {#function, function}

static inline double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

static inline int ended_well(pid_t child) {
    int status;
    return waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

/* Runs the tests whose names contain `filter`, or all if it is null. */
static inline int run_isolated(const struct isolated_test *tests, size_t count, const char *filter) {
    int passed = 0, failed = 0;
    for (const struct isolated_test *test = tests; test < tests + count; test++) {
        if (filter && !strstr(test->name, filter))
            continue;
        fflush(stdout);
        pid_t child = fork();
        if (child == 0) {
            alarm(SECONDS_ALLOWED);
            test->run();
            exit(0);
        }
        int status;
        REQUIRE(child > 0 && waitpid(child, &status, 0) == child);
        if (WIFSIGNALED(status))
            printf("FAILED %s: %s\n", test->name, strsignal(WTERMSIG(status)));
        else if (status)
            printf("FAILED %s\n", test->name);
        ++*(status ? &failed : &passed);
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed || !passed;
}

#define ISOLATED_MAIN(...)                                                    \
    int main(int argc, char **argv) {                                         \
        static const struct isolated_test tests[] = {__VA_ARGS__};            \
        return run_isolated(tests, sizeof tests / sizeof *tests, argv[argc > 1 ? 1 : argc]); \
    }

#endif
