# The Python package. `make wheel` builds it for any Linux with glibc 2.28, and `make wheel ARCH=aarch64` for another CPU.

WHEEL_GLIBC := 2.28
WHEEL_PLATFORM := manylinux_$(subst .,_,$(WHEEL_GLIBC))_$(ARCH)
WHEEL := target/dist/frisket_gl-$(VERSION)-py3-none-$(WHEEL_PLATFORM).whl
WHEEL_WORK := target/wheel
WHEEL_TOOLS := $(WHEEL_WORK)/tools
WITH_WHEEL_TOOLS := PATH="$(CURDIR)/$(WHEEL_TOOLS)/bin:$$PATH"
CARGO_OUTPUT := $(or $(CARGO_TARGET_DIR),target)
BUILD_FOR_WHEEL = --locked --lib --bin frisket --profile $(PROFILE) --config 'profile.$(PROFILE).strip=true' $(CARGO_FLAGS)

.PHONY: wheel wheel-files portable-wheel-files check-python check-pip-git

# Lays out what cargo built in $(1) as an installation in WHEEL_FILES, with the C compiler $(2). A wheel cannot hold
# links, so each of the library's other names is an empty library that depends on it.
define lay_out_wheel
	rm -rf "$(WHEEL_FILES)"
	install -D $(1)/frisket "$(WHEEL_FILES)/bin/frisket"
	install -D $(1)/libfrisket.so "$(WHEEL_FILES)/lib/libGL.so.1"
	install -m 644 packaging/egl_vendor.json "$(WHEEL_FILES)/lib"
	$(2) -std=c11 -O2 -s -shared -fPIC packaging/redirect.c -ldl -o "$(WHEEL_FILES)/lib/$(REDIRECTOR)"
	for name in $(NAMES) $(VENDOR_NAMES); do \
		$(2) -s -shared -nostdlib -Wl,-soname,$$name,-rpath,'$$ORIGIN',--no-as-needed packaging/empty.c \
			"$(WHEEL_FILES)/lib/libGL.so.1" -o "$(WHEEL_FILES)/lib/$$name" || exit; \
	done
endef

# python/build_hook.py asks for one of these two. The first is for this machine alone, and needs only cargo and cc.
WHEEL_FILES ?= $(WHEEL_WORK)/files

wheel-files:
	$(CARGO) build $(BUILD_FOR_WHEEL) --target-dir $(CARGO_OUTPUT)/wheel/native
	$(call lay_out_wheel,$(CARGO_OUTPUT)/wheel/native/$(PROFILE_FOLDER),$(CC))

# Zig links against an older glibc than the machine's.
portable-wheel-files:
	$(CARGO) zigbuild $(BUILD_FOR_WHEEL) --target $(RUST_TARGET).$(WHEEL_GLIBC) --target-dir $(CARGO_OUTPUT)/wheel
	$(call lay_out_wheel,$(CARGO_OUTPUT)/wheel/$(RUST_TARGET)/$(PROFILE_FOLDER),\
		python3 -m ziglang cc -target $(ARCH)-linux-gnu.$(WHEEL_GLIBC))

$(WHEEL_TOOLS)/installed: python/build-requirements.txt
	python3 -m venv --clear $(@D)
	$(@D)/bin/pip install -q -r $<
	touch $@

# auditwheel names the wheel after the oldest platform that all its files keep to. It cannot be told one of another CPU.
wheel: $(WHEEL_TOOLS)/installed
	rm -rf $(WHEEL_WORK)/unchecked $(WHEEL)
	$(WITH_WHEEL_TOOLS) FRISKET_WHEEL_ARCH=$(ARCH) hatchling build -t wheel -d $(WHEEL_WORK)/unchecked
	$(WITH_WHEEL_TOOLS) auditwheel repair --only-plat -w $(dir $(WHEEL)) $(WHEEL_WORK)/unchecked/*.whl
	@test -f $(WHEEL) || { echo 'auditwheel did not find the wheel to be $(WHEEL_PLATFORM)'; exit 1; }

# Needs Debian's Python, Mesa and Xvfb, and the right to make namespaces. The C suite runs too, since Zig has linked this
# library, with an unwinder of its own.
check-python: wheel
	$(COMPILE_CTESTS) $(WHEEL_FILES)/lib/libGL.so.1 -o $(WHEEL_WORK)/check
	LD_LIBRARY_PATH=$(WHEEL_FILES)/lib $(WHEEL_WORK)/check
	python/tests/run.sh $(WHEEL) $(WHEEL_WORK)/test

# Installs the last commit. This tests the recipe, so the library is left unoptimized.
check-pip-git:
	python3 -m venv --clear $(WHEEL_WORK)/from-git
	CARGO_TARGET_DIR=$(CURDIR)/$(WHEEL_WORK)/from-git-build CARGO_PROFILE_RELEASE_OPT_LEVEL=0 \
		$(WHEEL_WORK)/from-git/bin/pip install -q git+file://$(CURDIR)@$$(git rev-parse HEAD)
	$(WHEEL_WORK)/from-git/bin/frisket --info | grep 'library: .*/frisket_gl/lib/'
	cd python/tests && ../../$(WHEEL_WORK)/from-git/bin/python -Bc 'import frisket_gl; frisket_gl.use(); \
		import clients.by_name as client; client.draw()'
