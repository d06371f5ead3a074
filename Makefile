# Without a PREFIX, plugins go where every host looks for a user's own.
PLUGIN_DIR := $(DESTDIR)$(if $(PREFIX),$(PREFIX)/lib/frei0r-1,$(HOME)/.frei0r-1/lib)
DATA_DIR := $(DESTDIR)$(if $(PREFIX),$(PREFIX)/share,$(or $(XDG_DATA_HOME),$(HOME)/.local/share))
OPENFX_DIR := $(if $(PREFIX),$(PREFIX)/OFX/Plugins)
# Root installs the program for everyone; anyone else, for themselves.
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
ROOT := $(DESTDIR)$(PREFIX)
COMPLETIONS := bash:bash-completion/completions/warpline zsh:zsh/site-functions/_warpline fish:fish/vendor_completions.d/warpline.fish

PROFILE ?= release
TARGET := $(or $(CARGO_TARGET_DIR),target)
BUILT := $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
WARPLINE := $(BUILT)/warpline
SHARED := $(if $(filter Darwin,$(shell uname)),dylib,so)
RELEASE := warpline-$(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)-$(shell uname -sm | tr 'A-Z ' 'a-z-')
WHEELS := $(TARGET)/wheels$(if $(filter release,$(PROFILE)),,-$(PROFILE))
PYTHON_TESTS := pytest==8.4.2 moviepy==2.2.1 mypy==1.18.2
PEERS := opencv-python-headless numpy scipy

.PHONY: build demo test test-python test-recent-ffmpeg test-slurm test-dist lint bench docs wheel plugins openfx-host install install-program install-plugins uninstall dist

build:
	scripts/packages.sh build
	cargo build --profile $(PROFILE) --locked

demo: build
	$(WARPLINE) render projects/cat-to-tiger/project.toml -o demo.mp4
	@echo "wrote demo.mp4"

test:
	scripts/packages.sh build test models
	$(MAKE) plugins openfx-host node_modules PROFILE=dev
	cargo test --locked --no-run
	scripts/test-models.sh $(TARGET)/debug/warpline $(TARGET)/model-packages
	cargo test --locked
	WARPLINE=$(TARGET)/debug/warpline node --test tests/schema.test.js tests/editor/*.test.js
	WARPLINE=$(TARGET)/debug/warpline WARPLINE_BROWSER=firefox WARPLINE_DENSITY=2 node --test tests/editor/*.test.js
	$(MAKE) test-python PROFILE=dev

# The wheel as it is installed, beside the program that is already built and the OpenFX plugin.
test-python: wheel plugins
	scripts/venv.sh $(TARGET)/test-venv $(PYTHON_TESTS)
	$(TARGET)/test-venv/bin/pip install --quiet --force-reinstall --no-deps $(WHEELS)/*.whl
	WARPLINE=$(WARPLINE) $(TARGET)/test-venv/bin/pytest

# Apart from `test`, because it builds ffmpeg.
test-recent-ffmpeg:
	scripts/packages.sh build test recent-ffmpeg
	tests/recent-ffmpeg.sh $(TARGET)/recent-ffmpeg

# Apart from `test`, because it needs root.
test-slurm: build
	scripts/packages.sh slurm
	tests/slurm.sh $(WARPLINE)

test-dist: dist
	scripts/packages.sh test
	tests/dist.sh $(TARGET)/dist/$(RELEASE).tar.gz

node_modules: package-lock.json
	scripts/packages.sh node
	npm ci --no-audit --no-fund
	touch node_modules

lint: node_modules
	npx prettier --check $$(git ls-files "*.js" "*.ts" "*.css" "*.html")
	npx eslint .
	npx tsc
	node --test tests/editor/imports.test.js
	scripts/packages.sh build lint
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --no-default-features -- -D warnings
	shellcheck .ci/run $$(git ls-files '*.sh')
	scripts/venv.sh $(TARGET)/lint-venv ruff==0.14.0 mypy==1.18.2 numpy==2.2.6
	$(TARGET)/lint-venv/bin/ruff check .
	$(TARGET)/lint-venv/bin/ruff format --check .
	$(TARGET)/lint-venv/bin/mypy --strict --ignore-missing-imports --no-warn-return-any $$(git ls-files '*.py' '*.pyi' ':!tests')

# PARTS picks some of the comparisons, as in `make bench PARTS=draw`.
bench: build wheel node_modules openfx-host
	$(MAKE) install-plugins PREFIX=$(abspath $(TARGET))/bench-plugins
	scripts/packages.sh bench models
	scripts/test-models.sh $(WARPLINE) $(TARGET)/model-packages
	scripts/venv.sh $(TARGET)/bench-venv $(PEERS)
	$(TARGET)/bench-venv/bin/pip install --quiet --force-reinstall --no-deps $(WHEELS)/*.whl
	FREI0R_PATH=$(abspath $(TARGET))/bench-plugins/lib/frei0r-1 OFX_PLUGIN_PATH=$(abspath $(TARGET))/bench-plugins/OFX/Plugins \
		OPENFX_HOST=$(abspath $(TARGET))/openfx-host/driver PYTHONPATH=benches $(TARGET)/bench-venv/bin/python -m compare $(WARPLINE) $(PARTS)
	$(if $(PARTS),,cargo bench --locked --bench kernels)

docs: build
	scripts/docs.sh $(WARPLINE)

wheel:
	scripts/packages.sh build python
	scripts/venv.sh $(TARGET)/wheel-venv 'maturin>=1.16,<2'
	rm -f $(WHEELS)/*.whl
	$(TARGET)/wheel-venv/bin/maturin build --profile $(PROFILE) --interpreter $(TARGET)/wheel-venv/bin/python --out $(WHEELS)

install: install-program
	$(WARPLINE) models || echo "Warpline is installed, but will match poorly without its models" >&2

install-program: build
	install -d "$(ROOT)/bin"
	install -m 755 $(WARPLINE) "$(ROOT)/bin/warpline"
	$(WARPLINE) man "$(ROOT)/share/man/man1"
	for each in $(COMPLETIONS); do file="$(ROOT)/share/$${each#*:}"; \
		install -d "$${file%/*}" && $(WARPLINE) completions $${each%%:*} >"$$file" || exit; done

# Built apart from the program, so that none of its features, ffmpeg above all, is linked in.
plugins:
	cargo build --profile $(PROFILE) --locked -p warpline-frei0r -p warpline-openfx

# An OpenFX host for the tests and benchmarks.
openfx-host: $(TARGET)/openfx-host/driver
$(TARGET)/openfx-host/driver: $(wildcard tests/openfx-host/*)
	scripts/packages.sh openfx-host
	tests/openfx-host/build.sh $(@D)

install-plugins: plugins
	$(BUILT)/warpline-plugins install $(BUILT)/libwarpline_frei0r.$(SHARED) "$(PLUGIN_DIR)" "$(DATA_DIR)"
	DESTDIR="$(DESTDIR)" plugins/openfx/bundle.sh install "$(OPENFX_DIR)" $(BUILT)/libwarpline_openfx.$(SHARED)

uninstall: plugins
	$(BUILT)/warpline-plugins uninstall "$(PLUGIN_DIR)" "$(DATA_DIR)"
	DESTDIR="$(DESTDIR)" plugins/openfx/bundle.sh uninstall "$(OPENFX_DIR)"
	rm -f "$(ROOT)/bin/warpline" "$(ROOT)"/share/man/man1/warpline.1 "$(ROOT)"/share/man/man1/warpline-*.1
	for each in $(COMPLETIONS); do rm -f "$(ROOT)/share/$${each#*:}"; done

dist: STAGE := $(abspath $(TARGET))/dist/$(RELEASE)
dist:
	rm -rf "$(STAGE)"
	$(MAKE) install-program install-plugins PREFIX="$(STAGE)"
	install -d "$(STAGE)/share/warpline"
	cp -R README.md docs projects examples "$(STAGE)/share/warpline"
	cp LICENSE-MIT LICENSE-APACHE "$(STAGE)"
	cp docs/install.md "$(STAGE)/INSTALL.md"
	tar -czf "$(STAGE).tar.gz" -C "$(TARGET)/dist" --exclude=__pycache__ $(RELEASE)
	@echo "wrote $(TARGET)/dist/$(RELEASE).tar.gz"
