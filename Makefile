# Without a PREFIX, plugins go where every host looks for a user's own.
PLUGIN_DIR := $(DESTDIR)$(if $(PREFIX),$(PREFIX)/lib/frei0r-1,$(HOME)/.frei0r-1/lib)
DATA_DIR := $(DESTDIR)$(if $(PREFIX),$(PREFIX)/share,$(or $(XDG_DATA_HOME),$(HOME)/.local/share))
# Root installs the program for everyone; anyone else, for themselves.
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
TARGET := $(or $(CARGO_TARGET_DIR),target)
WARPLINE := $(TARGET)/release/warpline

PROFILE ?= release
BUILT := $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
LIBRARY := $(BUILT)/libwarpline_frei0r.$(if $(filter Darwin,$(shell uname)),dylib,so)
PEERS := opencv-python-headless numpy scipy

.PHONY: build demo test lint bench docs plugins install install-plugins uninstall

build:
	scripts/packages.sh build
	cargo build --release --locked

demo: build
	$(WARPLINE) render projects/cat-to-tiger/project.toml -o demo.mp4
	@echo "wrote demo.mp4"

test:
	scripts/packages.sh build test models
	$(MAKE) plugins PROFILE=dev
	cargo run --locked -- models
	cargo test --locked
	$(MAKE) node_modules
	WARPLINE=$(TARGET)/debug/warpline node --test tests/editor/page.test.js

node_modules: package-lock.json
	scripts/packages.sh node
	npm ci --no-audit --no-fund
	touch node_modules

lint: node_modules
	npx eslint .
	npx tsc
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
	$(MAKE) install-plugins PREFIX=$(abspath $(TARGET))/bench-plugins
	scripts/packages.sh bench models
	$(WARPLINE) models
	scripts/venv.sh $(TARGET)/bench-venv $(PEERS)
	FREI0R_PATH=$(abspath $(TARGET))/bench-plugins/lib/frei0r-1 PYTHONPATH=benches $(TARGET)/bench-venv/bin/python -m compare $(WARPLINE) $(PARTS)
	$(if $(PARTS),,cargo bench --locked --bench kernels)

docs: build
	scripts/docs.sh $(WARPLINE)

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 $(WARPLINE) "$(DESTDIR)$(PREFIX)/bin/warpline"
	scripts/packages.sh models
	$(WARPLINE) models || echo "Warpline is installed, but will match without faces" >&2

# Built apart from the program, so that none of its features, ffmpeg above all, is linked in.
plugins:
	cargo build --profile $(PROFILE) --locked -p warpline-frei0r

install-plugins: plugins
	$(BUILT)/warpline-plugins install $(LIBRARY) "$(PLUGIN_DIR)" "$(DATA_DIR)"

uninstall: plugins
	$(BUILT)/warpline-plugins uninstall "$(PLUGIN_DIR)" "$(DATA_DIR)"
	rm -f "$(DESTDIR)$(PREFIX)/bin/warpline"
