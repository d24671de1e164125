# Tests on Wayland compositors. The rule for the programs is in clients.mk.

WAYLAND := $(PROGRAMS)/wayland
WAYLAND_TESTS := $(addprefix $(WAYLAND)/,loading frames connection screen toolkits)
XDG_SHELL = $(shell pkg-config --variable=pkgdatadir wayland-protocols)/stable/xdg-shell/xdg-shell.xml
# A folder with a libglfw.so.3 that speaks Wayland.
WAYLAND_GLFW ?= $(WAYLAND)/libglfw

.PHONY: check-wayland

$(WAYLAND)/loading: LIBRARIES = -lEGL -ldl
$(WAYLAND)/frames $(WAYLAND)/connection: LIBRARIES = -lGL -lEGL -lwayland-client -lwayland-egl -lwayland-server
$(WAYLAND)/screen: LIBRARIES = -I$(WAYLAND) $(WAYLAND)/xdg-shell.c -lGL -lEGL -lwayland-client -lwayland-egl -lpng
$(WAYLAND)/toolkits: LIBRARIES = -lwayland-client -lpng
$(WAYLAND)/seat: LIBRARIES = -shared -fPIC
$(WAYLAND)/glfw: LIBRARIES = $(WAYLAND_GLFW)/libglfw.so.3 -Wl,-rpath,$(abspath $(WAYLAND_GLFW)) -lGL
$(WAYLAND)/sdl2: LIBRARIES = $(shell pkg-config --cflags --libs sdl2) -lGL

$(WAYLAND)/screen: $(WAYLAND)/xdg-shell.c
$(WAYLAND)/glfw: $(WAYLAND_GLFW)/libglfw.so.3

$(WAYLAND)/xdg-shell.c:
	@mkdir -p $(@D)
	wayland-scanner client-header $(XDG_SHELL) $(@:.c=.h)
	wayland-scanner private-code $(XDG_SHELL) $@

# Debian 12 builds GLFW once for X11 and once for Wayland, and cannot have both installed.
$(WAYLAND)/libglfw/libglfw.so.3:
	@mkdir -p $(@D)
	cd $(@D) && apt-get -qq -o Acquire::Retries=3 download libglfw3-wayland && dpkg-deb -x *.deb . && cp usr/lib/*/$(@F) .

check-wayland: $(WAYLAND_TESTS) $(addprefix $(WAYLAND)/,seat glfw sdl2) $(GLVND_VENDOR)
	for test in $(WAYLAND_TESTS); do $(ON_FRISKET) $$test && $(THROUGH_GLVND) $$test || exit; done
