/* Succeeds only if the toolkit gets one and the same Frisket for each of the arguments. */
#include <stdio.h>

void *find_gl(const char *file);

int main(int count, char **files) {
    for (int index = 1; index < count; index++) {
        if (!find_gl(files[index]) || find_gl(files[index]) != find_gl(files[1])) {
            fprintf(stderr, "%s is another GL\n", files[index]);
            return 1;
        }
    }
    return 0;
}
