# `make demo` and `make test` install what they need on Debian. The scripts that they call say more.

# Holds Debian's Rust toolchain, where the machine has no recent one of its own.
export PATH := $(CURDIR)/target/toolchain:$(PATH)

.PHONY: all demo test lint conformance

all:
	@scripts/setup build
	env cargo build --release --locked

demo:
	@scripts/setup build
	env cargo run --release --locked --example compositor -- target/demo.png

# VULKAN_DRIVERS="a.json b.json" names other Vulkan drivers. TESTS=WORD runs only the tests with that in their names.
test:
	@scripts/setup test
	scripts/test $(TESTS)

lint:
	@scripts/setup lint
	env cargo fmt --all --check
	env cargo check --locked --workspace
	env cargo clippy --locked --workspace --all-targets -- -D warnings

# Needs DEQP_BUILD. SUITES, DEQP_LISTS and DEQP_OPTIONS narrow or direct the run.
conformance: all
	@scripts/setup conformance
	scripts/conformance $(SUITES)

-include packaging/install.mk
