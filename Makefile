# `make` builds the library into target/lib. `make PROFILE=quick` rebuilds faster and runs a little slower.

CARGO ?= cargo
CARGO_FLAGS ?=
PROFILE ?= release
# Rust tests run with overflow checks, and leave the release build in place.
CARGO_TEST = $(CARGO) test --profile $(patsubst release,dev,$(PROFILE)) $(CARGO_FLAGS)
LIB := target/lib

# The names that programs load, then those that the linker looks for. All are one file, and so one copy of the state.
NAMES := libOpenGL.so.0 libGLX.so.0 libEGL.so.1 libGLESv1_CM.so.1 libGLESv2.so.2 libOSMesa.so.8 \
	libGL.so libOpenGL.so libGLX.so libEGL.so libGLESv1_CM.so libGLESv2.so libOSMesa.so

.PHONY: all lib header check-header clean

all: lib

# The library is renamed into place, so that a running program keeps its old copy.
lib:
	$(CARGO) build --lib --profile $(PROFILE) $(CARGO_FLAGS)
	@mkdir -p $(LIB)
	@cp target/$(patsubst dev,debug,$(PROFILE))/libfrisket.so $(LIB)/libGL.so.1.new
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
