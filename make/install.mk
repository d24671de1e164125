# The launcher, installation and packages. The libraries get a folder of their own, so the system's GL stays in place.

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
LAUNCHER := $(OUT)/bin/frisket
VENDOR_NAMES := libGLX_frisket.so.0 libEGL_frisket.so.0
REDIRECTOR := libfrisket_redirect.so
# The library's name for the forwarders, since libGL.so.1 is the system's wherever they are used.
OWN_NAME := libfrisket.so.0
FORWARDERS := $(addprefix $(OUT)/forwarders/,$(VENDOR_NAMES))
REMOVE_STRAY_LINK = FRISKET_LIBDIR="$(ROOT)/lib" DPKG_ROOT="$(DESTDIR)" sh packaging/remove-stray-link.sh
ROOT = $(DESTDIR)$(PREFIX)
TARBALL := frisket-$(VERSION)-$(ARCH)
DEBIAN_ARCH = $(if $(CROSS),$(shell dpkg-architecture -t $(CROSS:-=) -qDEB_HOST_ARCH 2>/dev/null),$(shell dpkg --print-architecture))
DEB = target/dist/frisket_$(VERSION)_$(DEBIAN_ARCH).deb
INSTALL_STRIPPED := install -s --strip-program=$(CROSS)strip
FILL := sed -e 's/@VERSION@/$(VERSION)/'

.PHONY: launcher install uninstall dist deb check-install check-cross-packages

all: launcher

$(LIB)/$(REDIRECTOR): packaging/redirect.c
	@mkdir -p $(@D)
	$(CC) -std=c11 -O2 -Wall -Wextra -Werror -shared -fPIC $< -ldl -o $@

# libglvnd finds vendors on the loader's path, where ldconfig offers each file to all programs under its soname. So what
# goes there is an empty library, with a soname of its own, that depends on ours.
EMPTY_LIBRARY = $(CC) -shared -nostdlib -Wl,-soname,$(@F) -o $@ -x c /dev/null -x none

$(OUT)/forwarders/$(OWN_NAME):
	@mkdir -p $(@D)
	$(EMPTY_LIBRARY)

$(FORWARDERS): $(OUT)/forwarders/$(OWN_NAME)
	$(EMPTY_LIBRARY) -Wl,-rpath,'$$ORIGIN/frisket',--no-as-needed $<

launcher: lib $(LIB)/$(REDIRECTOR) $(FORWARDERS)
	$(CARGO_BUILD) --bin frisket
	@install -D $(OUT)/$(PROFILE_FOLDER)/frisket $(LAUNCHER)
	@for name in $(VENDOR_NAMES); do ln -sf libGL.so.1 $(LIB)/$$name; done
	@cp packaging/egl_vendor.json $(LIB)

# `sudo make install` after `make` builds nothing, since root may have no cargo.
MAY_BUILD := $(if $(SUDO_USER),,$(shell command -v $(CARGO)))
install: $(if $(wildcard $(LAUNCHER)),$(if $(MAY_BUILD),launcher),launcher) $(LIB)/$(REDIRECTOR) $(FORWARDERS)
	install -d "$(ROOT)/bin" "$(ROOT)/lib/frisket" "$(ROOT)/lib/pkgconfig" "$(ROOT)/include" \
		"$(ROOT)/share/man/man1" "$(ROOT)/share/doc/frisket"
	$(INSTALL_STRIPPED) $(LAUNCHER) "$(ROOT)/bin"
	$(INSTALL_STRIPPED) -m 644 $(LIB)/libGL.so.1 $(LIB)/$(REDIRECTOR) "$(ROOT)/lib/frisket"
	for name in $(NAMES) $(VENDOR_NAMES) $(OWN_NAME); do ln -sf libGL.so.1 "$(ROOT)/lib/frisket/$$name"; done
	install -m 644 $(FORWARDERS) "$(ROOT)/lib"
	install -m 644 packaging/egl_vendor.json "$(ROOT)/lib/frisket"
	install -m 644 include/frisket.h "$(ROOT)/include"
	install -m 644 LICENSE "$(ROOT)/share/doc/frisket/copyright"
	$(FILL) packaging/frisket.pc > "$(ROOT)/lib/pkgconfig/frisket.pc"
	$(FILL) packaging/frisket.1 > "$(ROOT)/share/man/man1/frisket.1"
	$(REMOVE_STRAY_LINK)

uninstall:
	rm -rf "$(ROOT)/lib/frisket" "$(ROOT)/share/doc/frisket"
	rm -f $(foreach file,bin/frisket include/frisket.h lib/pkgconfig/frisket.pc share/man/man1/frisket.1 \
		$(addprefix lib/,$(VENDOR_NAMES)),"$(ROOT)/$(file)")
	$(REMOVE_STRAY_LINK)

dist: launcher
	rm -rf target/dist/$(TARBALL)
	$(MAKE) install DESTDIR=target/dist PREFIX=/$(TARBALL)
	tar -C target/dist --owner=0 --group=0 -czf target/dist/$(TARBALL).tar.gz $(TARBALL)

deb: launcher
	rm -rf target/dist/deb
	$(MAKE) install DESTDIR=target/dist/deb PREFIX=/usr
	gzip -9n target/dist/deb/usr/share/man/man1/frisket.1
	install -d target/dist/deb/DEBIAN
	$(FILL) -e 's/@ARCHITECTURE@/$(DEBIAN_ARCH)/' \
		-e "s/@GLIBC@/$$(getconf GNU_LIBC_VERSION | cut -d' ' -f2)/" packaging/control > target/dist/deb/DEBIAN/control
	for script in postinst postrm; do install packaging/remove-stray-link.sh target/dist/deb/DEBIAN/$$script; done
	echo 'activate-noawait ldconfig' > target/dist/deb/DEBIAN/triggers
	dpkg-deb --root-owner-group --build target/dist/deb $(DEB)

check-install: dist deb
	ctests/install/system.sh $(DEB)
	xvfb-run -a ctests/install/run.sh target/dist/$(TARBALL).tar.gz $(DEB)

# `make check-cross-packages ARCH=aarch64` runs what each package holds under qemu-user.
check-cross-packages: dist deb wheel
	ctests/install/cross.sh $(ARCH) target/dist/$(TARBALL).tar.gz $(DEB) $(WHEEL)
