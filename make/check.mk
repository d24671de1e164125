# The test suites that need only cargo, cc and make, and those that run the same C tests in other ways.

CFLAGS ?= -O1 -g
# They are for our C programs. A crate that saw them change would have the whole library built again.
unexport CFLAGS
CTESTS := $(wildcard ctests/*.c)
COMPILE_CTESTS = $(CC) -std=c11 -Wall -Wextra -Werror $(CFLAGS) -Iinclude $(CTESTS) -lm

.PHONY: check check-c check-system check-valgrind check-report conformance

# It has no run path, so the loader finds the library only in the way that each run chooses.
target/ctests/check: $(CTESTS) $(wildcard ctests/*.h) include/frisket.h | lib
	@mkdir -p $(@D)
	$(COMPILE_CTESTS) -L$(LIB) -lGL -o $@

# Every suite runs even if one before it fails. A suite that ends without its own count is one failure.
check: target/ctests/check
	@{ $(CARGO_TEST) $(UNIT_TESTS) || echo "cargo test: error"; \
	   $(CARGO_TEST) --no-fail-fast --test '*' || echo "cargo test: error"; \
	   echo "C suite, linked:"; LD_LIBRARY_PATH=$(LIB) $< || echo "C suite: error"; \
	   echo "C suite, preloaded:"; LD_PRELOAD=$(LIB)/libGL.so.1 $< || echo "C suite: error"; \
	 } 2>&1 | awk '{ print; fflush() } \
	   /^test result:/ { passed += $$4; failed += $$6 } /^[0-9]+ passed, / { passed += $$1; failed += $$3 } \
	   /^(cargo test|C suite): error$$/ { broken++ } \
	   END { if (!failed) failed = broken; printf "%d passed, %d failed\n", passed, failed; exit failed > 0 }'

# `make check-c ONLY=stencil` runs the C tests with that in their name.
check-c: target/ctests/check
	LD_LIBRARY_PATH=$(LIB) $< $(ONLY)

# Tests the tests, on the system's libGL and libEGL.
check-system:
	@mkdir -p target/ctests
	$(COMPILE_CTESTS) -lGL -lEGL -o target/ctests/check-system
	target/ctests/check-system --system $(ONLY)

# valgrind has no AVX-512, and must watch for code that the JIT writes.
check-valgrind: target/ctests/check
	LD_LIBRARY_PATH=$(LIB) valgrind -q --error-exitcode=9 --smc-check=all-non-file $< --valgrind $(ONLY)

target/ctests/report-scenes: ctests/report/scenes.c include/frisket.h | lib
	@mkdir -p $(@D)
	$(CC) -std=c11 -Wall -Wextra -Werror $(CFLAGS) -Iinclude $< -L$(LIB) -Wl,-rpath,'$$ORIGIN/../lib' -lGL -o $@

# Needs Debian's chromium, chromium-driver and python3-selenium.
check-report: target/ctests/report-scenes
	SCENES=$< /usr/bin/python3 -B -m unittest ctests/report/test_report.py

# Needs Debian's piglit and xvfb, and Python. `make conformance LISTS="stencil gl1"` runs some of the lists.
conformance: lib
	conformance/run --lib $(LIB) $(LISTS)
