# `make` builds the library into target/lib. `make PROFILE=quick` rebuilds faster and runs a little slower.

CARGO ?= cargo
CARGO_FLAGS ?=
PROFILE ?= release
# Rust tests run with overflow checks, and leave the release build in place.
CARGO_TEST = $(CARGO) test --profile $(patsubst release,dev,$(PROFILE)) $(CARGO_FLAGS)
# The unit tests compile the crate a second time, and are too short to repay optimizing it.
UNIT_TESTS := --lib --config profile.dev.package.frisket-gl.opt-level=0

# `make ARCH=aarch64` builds for another CPU, with Debian's cross compiler and into a folder of its own.
ARCH := $(shell uname -m)
RUST_TARGET := $(ARCH)-unknown-linux-gnu
ifeq ($(ARCH),$(shell uname -m))
OUT := target
else
OUT := target/$(RUST_TARGET)
CROSS := $(ARCH)-linux-gnu-
CC := $(CROSS)gcc
CROSS_FLAGS := --target $(RUST_TARGET) --config 'target.$(RUST_TARGET).linker="$(CC)"'
endif
CARGO_BUILD = $(CARGO) build --profile $(PROFILE) --target-dir target $(CROSS_FLAGS) $(CARGO_FLAGS)
PROFILE_FOLDER := $(patsubst dev,debug,$(PROFILE))
LIB := $(OUT)/lib

# The names that programs load, then those that the linker looks for. All are one file, and so one copy of the state.
NAMES := libOpenGL.so.0 libGLX.so.0 libEGL.so.1 libGLESv1_CM.so.1 libGLESv2.so.2 libOSMesa.so.8 \
	libGL.so libOpenGL.so libGLX.so libEGL.so libGLESv1_CM.so libGLESv2.so libOSMesa.so

.PHONY: all lib header check-header clean

all: lib

# The library is renamed into place, so that a running program keeps its old copy.
lib:
	$(CARGO_BUILD) --lib
	@mkdir -p $(LIB)
	@cp $(OUT)/$(PROFILE_FOLDER)/libfrisket.so $(LIB)/libGL.so.1.new
	@mv $(LIB)/libGL.so.1.new $(LIB)/libGL.so.1
	@for name in $(NAMES); do ln -sf libGL.so.1 $(LIB)/$$name; done

# Rewrites include/frisket.h.
header:
	FRISKET_WRITE_HEADER=1 $(CARGO_TEST) --test header

check-header:
	$(CARGO_TEST) --test header

clean:
	$(CARGO) clean

-include make/*.mk
