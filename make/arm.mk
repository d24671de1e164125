# Tests aarch64 on another CPU, under qemu-user. docs/testing.md lists what that needs.

ARM := aarch64-unknown-linux-gnu
ARM_CC ?= aarch64-linux-gnu-gcc
# One whose toolchain has the target's standard library.
ARM_CARGO ?= $(CARGO)
QEMU ?= qemu-aarch64 -L /usr/aarch64-linux-gnu
# A folder of its own, since another toolchain would have the host's crates built again.
ARM_BUILD := target/arm
ON_ARM = CARGO_TARGET_DIR=$(ARM_BUILD) CARGO_BUILD_TARGET=$(ARM) CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$(ARM_CC) \
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="$(QEMU)" $(ARM_CARGO)
ARM_LIB := $(ARM_BUILD)/lib
RUN_ON_ARM = $(QEMU) -E LD_LIBRARY_PATH=$(ARM_LIB)

.PHONY: arm-lib arm-tests lint-arm check-arm check-arm-rust check-arm-c check-arm-pictures bench-instructions

# With a test, the crates get the features that tests give them, so `check-arm-rust` need not build the library again.
arm-lib:
	$(ON_ARM) build --lib --test raster
	@mkdir -p $(ARM_LIB)
	@for name in libGL.so.1 $(NAMES); do ln -sf ../$(ARM)/debug/libfrisket.so $(ARM_LIB)/$$name; done

lint-arm:
	$(ON_ARM) clippy --locked --lib --bins -- -D warnings

arm-tests: arm-lib
	$(ON_ARM) test --no-run --test backends
	$(ON_ARM) test --no-run $(UNIT_TESTS)

check-arm: check-arm-rust check-arm-c check-arm-pictures

# The rasterizer's random scenes must have the digest that they have here. The test that is left out starts itself again,
# which qemu cannot follow.
check-arm-rust:
	digest=$$($(CARGO_TEST) --test raster identical_bytes -- --nocapture | sed -n 's/.*digest //p') && test -n "$$digest" && \
	EXPECTED_DIGEST=$$digest $(ON_ARM) test --test backends --test raster
	$(ON_ARM) test $(UNIT_TESTS) -- --skip a_panic_becomes_an_error

# Like valgrind, qemu cannot follow the tests that limit their own process.
check-arm-c: CC = $(ARM_CC)
check-arm-c: arm-lib
	$(COMPILE_CTESTS) -L$(ARM_LIB) -lGL -o $(ARM_BUILD)/check
	$(RUN_ON_ARM) $(ARM_BUILD)/check --valgrind $(ONLY)

# The scenes' own arithmetic must not be fused either, as it is not on x86-64.
$(ARM_BUILD)/scenes: $(wildcard benches/*.c) benches/bench.h | arm-lib
	$(ARM_CC) -O2 -ffp-contract=off -Wall -Wextra -Werror -idirafter /usr/include $(filter %.c,$^) -o $@ -L$(ARM_LIB) -lGL -lm

ARM_SCENES := shadows paths clips level immediate model wire draws glsl multisample offscreen stream readback churn

check-arm-pictures: lib arm-lib target/bench/scenes $(ARM_BUILD)/scenes
	for scene in $(ARM_SCENES); do \
		LD_LIBRARY_PATH=$(LIB) target/bench/scenes $$scene 0 $(ARM_BUILD)/here.ppm >/dev/null && \
		$(RUN_ON_ARM) $(ARM_BUILD)/scenes $$scene 0 $(ARM_BUILD)/there.ppm >/dev/null && \
		cmp $(ARM_BUILD)/here.ppm $(ARM_BUILD)/there.ppm && echo "$$scene: the same bytes" || exit 1; \
	done

bench-instructions: lib arm-lib target/bench/scenes $(ARM_BUILD)/scenes
	python3 -B benches/instructions.py "env LD_LIBRARY_PATH=$(LIB) target/bench/scenes" "$(RUN_ON_ARM) $(ARM_BUILD)/scenes" \
		shadows paths level immediate glsl
