# Each target makes the environment that it needs in $(VENV).
#   make run [URL=https://example.org/docs/] [ARGS="--port 8080"]
#   make test [ARGS="tests/ranker -k phrase"]
#   make bench [BENCH=quality]

PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$name && break; done)
VENV ?= .venv
BENCH ?= crawl_speed index_speed query_speed command_speed
BIN := $(VENV)/bin
INSTALL ?= $(BIN)/pip install -qq --no-compile
TSC := node_modules/.bin/tsc --strict --allowJs --checkJs --noEmit --target es2023 --module es2022
PRECOMPILE ?= $(VENV)/lib crawler indexer ranker web linkvane

# The URL reaches the shell as a variable, so that & ? and $ in it stay text.
unexport URL
export START_URLS := $(value URL)

EXTRAS_run := files
EXTRAS_dev := all,dev
EXTRAS_bench := all,bench

.PHONY: run install test lint lint-js bench docs freeze constraints
.PRECIOUS: $(VENV)/.installed-%

run: $(VENV)/.installed-run
	@set -f; exec $(BIN)/linkvane run $(ARGS) $$START_URLS

install: $(VENV)/.installed-dev

test: install
	$(BIN)/python -m pytest --numprocesses 3 --dist worksteal $(ARGS)

lint: install lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The dialog's files share one scope with one source of results, so each source is checked apart.
lint-js: node_modules/.installed
	node_modules/.bin/oxlint --deny-warnings web benchmarks
	node_modules/.bin/prettier --log-level warn --check '{web,benchmarks}/**/*.{js,mjs}'
	$(TSC) $(filter-out web/static/js/dialog%,$(wildcard web/static/js/*.js)) web/static_site/js/*
	$(TSC) web/static/js/dialog*.js
	$(TSC) web/static/js/dialog.js web/static_site/entry/*.js
	$(TSC) --types node benchmarks/peers/*.mjs

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	@touch $@

bench: $(VENV)/.installed-bench
	set -e; for name in $(BENCH); do $(BIN)/python -m benchmarks.$$name $(ARGS); done

# Writes docs/cli.md from the commands' own help.
docs: install
	$(BIN)/python -m tests.docs.cli_reference

# Packs a data folder of today's formats, which the tests of every later release open.
freeze: install
	$(BIN)/python -m tests.released.freeze

# Moves every pin to the newest release that pyproject.toml allows.
constraints: $(BIN)/pip
	$(BIN)/pip install --quiet --dry-run --ignore-installed --report $(VENV)/pins.json '.[all,dev,bench]' uv
	$(BIN)/python .ci/pins.py $(VENV)/pins.json > constraints.txt

# pip would compile on one core, and the libraries' own tests too.
$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing linkvane[$(EXTRAS_$*)] into $(VENV) ..." >&2
	@$(INSTALL) --constraint constraints.txt --editable '.[$(EXTRAS_$*)]'
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests?/' $(PRECOMPILE) || true
	@touch $@

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "linkvane needs Python 3.11 or later." \
		"Install it, or name it: make PYTHON=/path/to/python3" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
