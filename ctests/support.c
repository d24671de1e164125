/* docs/support.md says what the library says. Run from the project's root. */
#include "check.h"

static const char *read_page(void) {
    static char page[1 << 15];
    FILE *file = fopen("docs/support.md", "r");
    CHECK(file && fread(page, 1, sizeof page - 1, file) > 0 && feof(file));
    fclose(file);
    return page;
}

/* The names in code spans under the heading are exactly the library's extensions, in its order. */
static void check_extensions(const char *heading) {
    const char *at = strstr(read_page(), heading), *actual = (const char *)glGetString(GL_EXTENSIONS);
    CHECK(at);
    const char *end = strstr(at + 1, "\n#");
    for (char name[64]; (at = strstr(at + 1, "`GL_")) && at < end; actual += strlen(name) + 1) {
        CHECK(sscanf(at, "`%63[^`]", name) == 1);
        if (strncmp(actual, name, strlen(name)) || actual[strlen(name)] != ' ') fail(__FILE__, __LINE__, "%s is not %.40s", name, actual);
    }
    CHECK(!*actual);
}

static void check_version(GLenum name) {
    char quoted[96];
    const char *version = (const char *)glGetString(name), *ours = strstr(version, " Frisket");
    snprintf(quoted, sizeof quoted, "`%.*s`", ours ? (int)(ours - version) : 64, version);
    CHECK(strstr(read_page(), quoted));
}

TEST(support_page_has_the_desktop_version_and_extensions, DESKTOP | FRISKET) {
    check_version(GL_VERSION);
    check_version(GL_SHADING_LANGUAGE_VERSION);
    check_extensions("## OpenGL extensions");
}

TEST(support_page_has_the_es_version_and_extensions, ES2 | FRISKET) {
    check_version(GL_VERSION);
    check_version(GL_SHADING_LANGUAGE_VERSION);
    check_extensions("## OpenGL ES 3.2 extensions");
}

TEST(support_page_has_the_es1_version_and_extensions, ES1 | FRISKET) {
    check_version(GL_VERSION);
    check_extensions("## OpenGL ES 1.1 extensions");
}

/* The value of a constant, from the header. */
static GLenum constant(const char *name) {
    FILE *header = fopen("include/frisket.h", "r");
    char line[256], defined[96];
    unsigned value = 0;
    while (fgets(line, sizeof line, header) && (sscanf(line, "#define %95s %x", defined, &value) != 2 || strcmp(defined, name))) {}
    CHECK(!feof(header));
    fclose(header);
    return value;
}

TEST(support_page_has_the_limits, DESKTOP | FRISKET) {
    int rows = 0, limit;
    char name[96];
    for (const char *at = strstr(read_page(), "## Limits"); (at = strstr(at + 1, "\n| `GL_")); rows++) {
        CHECK(sscanf(at, " | `%95[^`]` | %d", name, &limit) == 2);
        GLint values[2] = {0};
        glGetIntegerv(constant(name), values);
        if (values[strstr(name, "_RANGE") != NULL] != limit) fail(__FILE__, __LINE__, "%s is not %d", name, limit);
    }
    CHECK(rows > 20);
}
