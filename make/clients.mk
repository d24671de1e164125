# Tests of the library among other software: the host process, X servers and toolkits.

PROGRAMS := target/programs
PROGRAM_FLAGS := -std=gnu11 -O1 -Wall -Wextra -Werror -Iinclude -pthread
ON_FRISKET := env LD_LIBRARY_PATH=$(CURDIR)/$(LIB)
PYTHON ?= /usr/bin/python3
TOOLKIT_CLIENTS := $(addprefix $(PROGRAMS)/clients/,glut glfw sdl1 sdl2)

.PHONY: check-host check-x11 check-clients

$(PROGRAMS)/host/guest: LIBRARIES = -L$(LIB) -lGL -lm
$(PROGRAMS)/host/reload: LIBRARIES = -ldl
$(PROGRAMS)/x11/x11: LIBRARIES = -lGL -lEGL -lX11
$(PROGRAMS)/clients/glut: LIBRARIES = -lglut -lGLEW -lGLU -lGL
$(PROGRAMS)/clients/glfw: LIBRARIES = -lglfw -lepoxy
$(PROGRAMS)/clients/sdl1: LIBRARIES = $(shell pkg-config --cflags --libs sdl) -lGL
$(PROGRAMS)/clients/sdl2: LIBRARIES = $(shell pkg-config --cflags --libs sdl2) -lGL

$(PROGRAMS)/%: ctests/%.c $(wildcard ctests/*.h ctests/host/*.h) | lib
	@mkdir -p $(@D)
	$(CC) $(PROGRAM_FLAGS) -o $@ $< $(LIBRARIES)

check-host: $(PROGRAMS)/host/guest $(PROGRAMS)/host/reload
	for test in $^; do $(ON_FRISKET) $$test || exit; done

# An ordinary server, one with neither GLX nor shared memory, and one with 16-bit colour.
check-x11: $(PROGRAMS)/x11/x11
	for server in '640x480x24' '640x480x24 -extension GLX -extension MIT-SHM' '640x480x16'; do \
		xvfb-run -a -s "-noreset -screen 0 $$server" $(ON_FRISKET) $< || exit; \
	done

check-clients: $(TOOLKIT_CLIENTS) launcher
	for client in $(TOOLKIT_CLIENTS) '$(PYTHON) ctests/clients/pyopengl.py'; do \
		echo $$client; xvfb-run -a -s '-noreset -screen 0 640x480x24' $(LAUNCHER) $$client || exit; \
	done
