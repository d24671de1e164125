# Tests of the library among other software: the host process, X servers and toolkits.

PROGRAMS := target/programs
PROGRAM_FLAGS := -std=gnu11 -O1 -Wall -Wextra -Werror -Iinclude -pthread
ON_FRISKET := env LD_LIBRARY_PATH=$(CURDIR)/$(LIB)
GLVND_VENDOR := $(PROGRAMS)/egl_vendor.json
THROUGH_GLVND := env __EGL_VENDOR_LIBRARY_FILENAMES=$(CURDIR)/$(GLVND_VENDOR)
PYTHON ?= /usr/bin/python3
X11_TESTS := $(addprefix $(PROGRAMS)/x11/,x11 connection contexts order resize xcb)
TOOLKIT_CLIENTS := $(addprefix $(PROGRAMS)/clients/,glut glfw sdl1 sdl2)

.PHONY: check-host check-x11 check-clients check-gl3-clients

$(PROGRAMS)/host/guest $(PROGRAMS)/host/osmesa: LIBRARIES = -L$(LIB) -lGL -lm
$(PROGRAMS)/host/reload: LIBRARIES = -ldl
$(X11_TESTS): LIBRARIES = -lGL -lEGL -lX11 -lX11-xcb -lxcb
$(PROGRAMS)/clients/glut: LIBRARIES = -lglut -lGLEW -lGLU -lGL
$(PROGRAMS)/clients/glfw: LIBRARIES = -lglfw -lepoxy
$(PROGRAMS)/clients/sdl1: LIBRARIES = $(shell pkg-config --cflags --libs sdl) -lGL
$(PROGRAMS)/clients/sdl2: LIBRARIES = $(shell pkg-config --cflags --libs sdl2) -lGL

$(PROGRAMS)/%: ctests/%.c $(wildcard ctests/*.h ctests/*/*.h) | lib
	@mkdir -p $(@D)
	$(CC) $(PROGRAM_FLAGS) -o $@ $< $(LIBRARIES)

$(GLVND_VENDOR): packaging/egl_vendor.json
	@mkdir -p $(@D)
	sed 's|libEGL_frisket.so.0|$(CURDIR)/$(LIB)/libGL.so.1|' $< > $@

# The last run leaves the loader no fixed room for the library's thread-local variables, as a large program may.
check-host: $(addprefix $(PROGRAMS)/host/,guest osmesa reload)
	for test in $^; do $(ON_FRISKET) $$test || exit; done
	$(ON_FRISKET) GLIBC_TUNABLES=glibc.rtld.optional_static_tls=0 $(PROGRAMS)/host/reload

EACH_X11_TEST = for test in $(X11_TESTS); do $(ON_FRISKET) $$test || exit; done

# An ordinary server, one with neither GLX nor shared memory, one with 16-bit colour, and one reached by TCP.
check-x11: $(X11_TESTS) $(GLVND_VENDOR)
	for server in '640x480x24' '640x480x24 -extension GLX -extension MIT-SHM' '640x480x16'; do \
		xvfb-run -a -s "-noreset -screen 0 $$server" sh -c '$(EACH_X11_TEST)' || exit; \
	done
	xvfb-run -a -l -s '-noreset -listen tcp -screen 0 640x480x24' sh -c 'DISPLAY=127.0.0.1$$DISPLAY; $(EACH_X11_TEST)'
	xvfb-run -a -s '-noreset -screen 0 640x480x24' $(THROUGH_GLVND) $(PROGRAMS)/x11/xcb

check-clients: $(TOOLKIT_CLIENTS) launcher
	for client in $(TOOLKIT_CLIENTS) '$(PYTHON) ctests/clients/pyopengl.py'; do \
		echo $$client; xvfb-run -a -s '-noreset -screen 0 640x480x24' $(LAUNCHER) $$client || exit; \
	done

# `PYTHON` must have the packages of ctests/clients/requirements.txt. Only the last two need an X server.
check-gl3-clients: launcher
	env -u DISPLAY $(LAUNCHER) $(PYTHON) ctests/clients/vtk_scene.py vtkEGLRenderWindow
	env -u DISPLAY $(LAUNCHER) $(PYTHON) ctests/clients/vtk_scene.py vtkOSOpenGLRenderWindow
	env -u DISPLAY $(LAUNCHER) $(PYTHON) ctests/clients/moderngl_scene.py egl
	xvfb-run -a -s '-noreset -screen 0 640x480x24' sh -c '$(LAUNCHER) $(PYTHON) ctests/clients/moderngl_scene.py glx && \
		$(LAUNCHER) $(PYTHON) ctests/clients/vtk_scene.py vtkXOpenGLRenderWindow'
