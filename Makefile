# `make demo` and `make test` install what they need on Debian. The scripts that they call say more.

# Holds Debian's Rust toolchain, where the machine has no recent one of its own.
export PATH := $(CURDIR)/target/toolchain:$(PATH)

.PHONY: all demo test soak sanitize lint conformance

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

# The long forms of the load, stress and model tests. VKEGL_TEST_SEED gives other choices.
soak:
	@scripts/setup test
	env cargo build --locked --workspace --all-targets
	VKEGL_TEST_SOAK=1 VKEGL_TEST_FRAMES=100000 VKEGL_TEST_SCHEDULES=20000 env cargo test --locked --workspace \
		--test model --test render --test reliability --test sync --test stream --test platform \
		-- checks:: buffer_model:: load:: bounds:: hostile:: stress:: frames_leave_nothing resizing_leaves

# Needs the C compiler's libasan. TESTS=WORD narrows it.
sanitize:
	@scripts/setup test
	scripts/sanitize $(TESTS)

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
