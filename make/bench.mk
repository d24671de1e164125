# `make bench` measures the library beside Mesa. docs/performance.md lists what it needs, and the parts.

ROUNDS ?= 7

.PHONY: bench bench-mesa check-bench

target/bench/scenes: $(wildcard benches/*.c) benches/bench.h
	@mkdir -p $(@D)
	$(CC) -O2 -Wall -Wextra -Werror $(filter %.c,$^) -o $@ -lEGL -lGL -lm

bench: lib target/bench/scenes
	xvfb-run -a -s '-screen 0 1920x1080x24 -nolisten tcp -noreset' python3 -B benches/report.py --rounds $(ROUNDS) \
		$(if $(MESA),--mesa $(MESA)) $(PARTS)

# A newer Mesa for `make bench MESA=target/bench/mesa`. The system's stays as it is.
bench-mesa:
	rm -rf target/bench/mesa
	benches/unpack-mesa.sh target/bench/mesa

check-bench:
	cd benches && python3 -B -m unittest
