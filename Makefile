# Root installs for everyone; anyone else, for themselves.
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
TARGET := $(or $(CARGO_TARGET_DIR),target)
WARPLINE := $(TARGET)/release/warpline

PEERS := opencv-python-headless numpy scipy

.PHONY: build demo test lint bench docs install uninstall

build:
	scripts/packages.sh build
	cargo build --release --locked

demo: build
	$(WARPLINE) render projects/cat-to-tiger/project.toml -o demo.mp4
	@echo "wrote demo.mp4"

test:
	scripts/packages.sh build test
	cargo test --locked --workspace

lint:
	scripts/packages.sh build lint
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --no-default-features -- -D warnings
	shellcheck .ci/run $$(git ls-files '*.sh')
	scripts/venv.sh $(TARGET)/lint-venv ruff==0.14.0 mypy==1.18.2 numpy==2.2.6
	$(TARGET)/lint-venv/bin/ruff check .
	$(TARGET)/lint-venv/bin/ruff format --check .
	$(TARGET)/lint-venv/bin/mypy --strict --ignore-missing-imports --no-warn-return-any $$(git ls-files '*.py')

# PARTS picks some of the comparisons, as in `make bench PARTS=draw`.
bench: build
	scripts/packages.sh bench
	scripts/venv.sh $(TARGET)/bench-venv $(PEERS)
	PYTHONPATH=benches $(TARGET)/bench-venv/bin/python -m compare $(WARPLINE) $(PARTS)
	$(if $(PARTS),,cargo bench --locked --bench kernels)

docs: build
	scripts/docs.sh $(WARPLINE)

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 $(WARPLINE) "$(DESTDIR)$(PREFIX)/bin/warpline"

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/warpline"
