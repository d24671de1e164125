# `make demo` builds the examples and has each write its picture to target/demo.
# `make images` needs optipng and chromium, and renews those in docs/images.

EXAMPLES := shadows mirror outline csg path es2
EXAMPLE_SUPPORT := examples/common.c examples/png.c

.PHONY: demo images

target/demo/%: examples/%.c $(EXAMPLE_SUPPORT) examples/common.h | lib
	@mkdir -p $(@D)
	$(CC) -std=c11 -Wall -Wextra $(CFLAGS) -Iinclude $< $(EXAMPLE_SUPPORT) -L$(LIB) -Wl,-rpath,'$$ORIGIN/../lib' -lGL -lm -o $@

demo: $(addprefix target/demo/,$(EXAMPLES))
	@for example in $^; do $$example $$example.png && echo "wrote $$example.png" || exit; done

images: demo target/demo/black_lamp
	FRISKET_REPORT=target/demo FRISKET_DEBUG=sanitize target/demo/black_lamp target/demo/black_lamp.png
	chromium --headless $(if $(filter 0,$(shell id -u)),--no-sandbox) --disable-gpu --disable-background-networking \
		--disable-component-update --disable-quic --disable-sync --no-first-run --user-data-dir=target/demo/browser \
		--window-size=1280,800 --virtual-time-budget=5000 --screenshot=target/demo/report.png "file://$(CURDIR)/target/demo/frame-0001.html"
	FRISKET_CAPTURE=target/demo target/demo/path target/demo/path.png
	rm -f $(patsubst %,docs/images/%.png,stencil shadows mirror outline report)
	optipng -quiet -out docs/images/stencil.png target/demo/frame-0001-stencil.png
	optipng -quiet -dir docs/images $(patsubst %,target/demo/%.png,shadows mirror outline report)
