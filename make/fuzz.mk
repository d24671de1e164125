# Needs cargo-fuzz. `make fuzz TARGET=glsl`; the targets are in fuzz/fuzz_targets.

FUZZ_SECONDS ?= 1200

.PHONY: fuzz

# Coverage needs compiler options that stable Rust hides. An input that takes a minute counts as a finding.
# Inputs may be long from the start, or a slow target would never get past a call or two.
fuzz:
	mkdir -p fuzz/corpus/$(TARGET)
	RUSTC_BOOTSTRAP=1 $(CARGO) fuzz run --sanitizer none --codegen-units 16 $(TARGET) fuzz/corpus/$(TARGET) \
		$(wildcard fuzz/seeds/$(TARGET)) -- -max_total_time=$(FUZZ_SECONDS) -timeout=60 -len_control=0 -max_len=8192 -print_final_stats=1
