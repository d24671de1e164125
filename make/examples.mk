# `make demo` builds the examples and has each write its picture to target/demo.
# `make images` needs optipng, and renews those in docs/images.

EXAMPLES := shadows mirror outline csg path es2
EXAMPLE_SUPPORT := examples/common.c examples/png.c

.PHONY: demo images

target/demo/%: examples/%.c $(EXAMPLE_SUPPORT) examples/common.h | lib
	@mkdir -p $(@D)
	$(CC) -std=c11 -Wall -Wextra $(CFLAGS) -Iinclude $< $(EXAMPLE_SUPPORT) -L$(LIB) -Wl,-rpath,'$$ORIGIN/../lib' -lGL -lm -o $@

demo: $(addprefix target/demo/,$(EXAMPLES))
	@for example in $^; do $$example $$example.png && echo "wrote $$example.png" || exit; done

images: demo
	FRISKET_CAPTURE=target/demo target/demo/path target/demo/path.png
	optipng -quiet -clobber -out docs/images/stencil.png target/demo/frame-0001-stencil.png
	optipng -quiet -clobber -dir docs/images $(patsubst %,target/demo/%.png,shadows mirror outline)
