# Without a PREFIX, plugins go where every host looks.
PLUGIN_PREFIX := $(PREFIX)
# Root installs the program for everyone; anyone else, for themselves.
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
ROOT := $(DESTDIR)$(PREFIX)
COMPLETIONS := bash:bash-completion/completions/warpline zsh:zsh/site-functions/_warpline fish:fish/vendor_completions.d/warpline.fish

PROFILE ?= release
TARGET := $(or $(CARGO_TARGET_DIR),target)
PROFILE_FOLDER := $(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
BUILT := $(TARGET)/$(PROFILE_FOLDER)
WARPLINE := $(BUILT)/warpline
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SYSTEM := $(shell uname -sm | tr 'A-Z ' 'a-z-')
DIST := $(abspath $(TARGET))/dist
WHEELS := $(TARGET)/wheels$(if $(filter release,$(PROFILE)),,-$(PROFILE))
PYTHON_TESTS := pytest==8.4.2 moviepy==2.2.1 mypy==1.18.2
PEERS := opencv-python-headless numpy scipy

WINDOWS := x86_64-pc-windows-gnu
ARM := aarch64-unknown-linux-gnu
# Downloads carry an ffmpeg of their own. With FFMPEG=system, `dist` takes the one that is installed.
FFMPEG ?= own
ffmpeg_for = $(abspath $(TARGET))/ffmpeg/$(1)
with_ffmpeg_for = WARPLINE_OWN_FFMPEG=1 PKG_CONFIG_ALLOW_CROSS=1 PKG_CONFIG_PATH=$(call ffmpeg_for,$(1))/lib/pkgconfig
# For another system, libclang does not find its own headers.
export BINDGEN_EXTRA_CLANG_ARGS_$(subst -,_,$(WINDOWS)) = -isystem $(lastword $(wildcard /usr/lib/llvm-*/lib/clang/*/include))
export BINDGEN_EXTRA_CLANG_ARGS_$(subst -,_,$(ARM)) = -isystem /usr/aarch64-linux-gnu/include
OWN_FFMPEG := $(if $(filter own,$(FFMPEG)),$(call ffmpeg_for,$(SYSTEM)))

.PHONY: build demo test test-python test-recent-ffmpeg test-slurm test-dist test-bare test-windows test-arm lint lint-cross bench docs wheel plugins openfx-host install install-program install-plugins uninstall
.PHONY: dist dist-wheel dist-windows dist-windows-wheel own-ffmpeg windows-ffmpeg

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
	tests/dist.sh $(DIST)/warpline-$(VERSION)-$(SYSTEM).tar.gz

# The archive and the wheel in a Debian that has no ffmpeg. It needs root.
test-bare: dist dist-wheel
	scripts/packages.sh bare
	tests/bare.sh $(TARGET)/bare $(DIST)/warpline-$(VERSION)-$(SYSTEM).tar.gz $(DIST)/*linux*.whl

test-windows: dist-windows
	scripts/packages.sh build test models wine
	tests/windows/run.sh $(TARGET)/wine $(DIST)/warpline-$(VERSION)-windows-x86_64.zip

test-arm:
	scripts/packages.sh build test own-ffmpeg arm
	rustup target add $(ARM)
	scripts/ffmpeg/build.sh $(call ffmpeg_for,$(ARM)) aarch64-linux-gnu
	tests/arm.sh $(call with_ffmpeg_for,$(ARM))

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

# The code that only Windows or ARM has, as far as it needs no ffmpeg.
lint-cross:
	rustup target add $(WINDOWS) $(ARM)
	cargo clippy --locked --no-default-features --target $(WINDOWS) --target $(ARM) -- -D warnings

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
	scripts/venv.sh $(TARGET)/wheel-venv 'maturin>=1.16,<2' wheel
	rm -f $(WHEELS)/*.whl
	$(TARGET)/wheel-venv/bin/maturin build --profile $(PROFILE) --out $(WHEELS) \
		$(or $(WHEEL_FLAGS),--interpreter $(TARGET)/wheel-venv/bin/python)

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
	cargo build --profile $(PROFILE) --locked -p warpline-frei0r -p warpline-openfx $(CROSS)

# An OpenFX host for the tests and benchmarks.
openfx-host: $(TARGET)/openfx-host/driver
$(TARGET)/openfx-host/driver: $(wildcard tests/openfx-host/*)
	scripts/packages.sh openfx-host
	tests/openfx-host/build.sh $(@D)

install-plugins: plugins
	$(BUILT)/warpline-plugins install $(BUILT) "$(PLUGIN_PREFIX)" "$(DESTDIR)"

uninstall: plugins
	$(BUILT)/warpline-plugins uninstall $(BUILT) "$(PLUGIN_PREFIX)" "$(DESTDIR)"
	rm -f "$(ROOT)/bin/warpline" "$(ROOT)"/share/man/man1/warpline.1 "$(ROOT)"/share/man/man1/warpline-*.1
	for each in $(COMPLETIONS); do rm -f "$(ROOT)/share/$${each#*:}"; done

own-ffmpeg:
	$(if $(OWN_FFMPEG),scripts/packages.sh own-ffmpeg && scripts/ffmpeg/build.sh $(OWN_FFMPEG))

dist: STAGE := $(DIST)/warpline-$(VERSION)-$(SYSTEM)
dist: own-ffmpeg
	rm -rf "$(STAGE)"
	$(if $(OWN_FFMPEG),$(call with_ffmpeg_for,$(SYSTEM))) $(MAKE) install-program PREFIX="$(STAGE)"
	$(MAKE) install-plugins PREFIX="$(STAGE)"
	scripts/dist.sh archive "$(STAGE)" $(OWN_FFMPEG)

dist-wheel: own-ffmpeg
	$(call with_ffmpeg_for,$(SYSTEM)) $(MAKE) wheel WHEELS=$(DIST)/wheel WHEEL_FLAGS="--auditwheel check"
	scripts/dist.sh wheel $(DIST)/wheel $(call ffmpeg_for,$(SYSTEM)) $(TARGET)/wheel-venv/bin/wheel

windows-ffmpeg:
	scripts/packages.sh build own-ffmpeg windows
	rustup target add $(WINDOWS)
	scripts/ffmpeg/build.sh $(call ffmpeg_for,$(WINDOWS)) x86_64-w64-mingw32

dist-windows: windows-ffmpeg
	$(call with_ffmpeg_for,$(WINDOWS)) cargo build --profile $(PROFILE) --locked --target $(WINDOWS)
	$(MAKE) plugins CROSS="--lib --target $(WINDOWS)"
	scripts/dist.sh zip $(DIST)/warpline-$(VERSION)-windows-x86_64 $(call ffmpeg_for,$(WINDOWS)) $(TARGET)/$(WINDOWS)/$(PROFILE_FOLDER)

dist-windows-wheel: windows-ffmpeg
	$(call with_ffmpeg_for,$(WINDOWS)) $(MAKE) wheel WHEELS=$(DIST)/wheel WHEEL_FLAGS="--target $(WINDOWS)"
	scripts/dist.sh wheel $(DIST)/wheel $(call ffmpeg_for,$(WINDOWS)) $(TARGET)/wheel-venv/bin/wheel
