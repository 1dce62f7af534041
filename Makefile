PYTHON ?= python3
VENV ?= .venv
LOWEST ?= .venv-lowest
JOBS ?= 2
# `make test MARKS=` runs the slow tests too.
MARKS ?= not slow
BIN := $(VENV)/bin
NODE_BIN := .ci/node_modules/.bin
PACKAGES := support game discretize proof files solvers algorithms views analysis cli
# The libraries are compiled as they are first imported, which must not happen anew in every test.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test docs lowest lint lint-scripts types results mutate benchmark-tools

demo: $(VENV)/.product
	$(BIN)/byzsec solve -n 3
	$(BIN)/byzsec compare -n 3
	$(BIN)/byzsec solve -n 3 --continuous

test: $(VENV)/.dev
	$(BIN)/pytest -q -ra -n $(JOBS) --dist worksteal -m "$(MARKS)"

# The manual as a site, in build/site. A broken link is an error.
docs: $(VENV)/.dev
	$(BIN)/sphinx-build -q -E -W --keep-going -d build/doctrees docs build/site
	@echo "Open build/site/index.html"

# The tests again, the slow ones too, on a built wheel and the lowest declared version of each dependency.
lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/lowest.txt
	rm -rf build
	$(LOWEST)/bin/pip install -q -c $(LOWEST)/lowest.txt ".[test]"
	$(LOWEST)/bin/pytest -q -ra -n $(JOBS) --dist worksteal -m ""

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo

# The page's JavaScript and the shell scripts. It needs npm and ShellCheck, which .ci/run installs.
lint-scripts: $(NODE_BIN)
	$(NODE_BIN)/eslint --config .ci/eslint.config.mjs --max-warnings 0 views/explorer
	$(NODE_BIN)/prettier --print-width 100 --log-level warn --check views/explorer/*.js .ci/*.mjs
	shellcheck .ci/run benchmarks/*.sh

# The repository's root is the package, so mypy must see it under the package's name.
types: $(VENV)/.dev
	folder=$$(mktemp -d) && ln -s "$(CURDIR)" "$$folder/byzsec" && cd "$$folder" && \
	"$(abspath $(BIN))/mypy" --config-file byzsec/pyproject.toml --cache-dir byzsec/.mypy_cache \
	$(PACKAGES:%=-p byzsec.%) -p byzsec.examples -p byzsec.benchmarks -p byzsec.docs; \
	status=$$?; rm -r "$$folder"; exit $$status

results: $(VENV)/.product
	$(BIN)/python benchmarks/results.py

mutate: $(VENV)/.dev
	$(BIN)/pip install -q -e ".[mutation]"
	$(BIN)/python benchmarks/mutation.py $(MODULES)

# Gambit takes very long to build from source; the benchmark leaves it out where it has no wheel.
benchmark-tools: $(VENV)/.product
	$(BIN)/pip install -q -e ".[benchmark]"
	-$(BIN)/pip install -q --pre --only-binary :all: pygambit
	$(PYTHON) -m venv .venv-ortools
	.venv-ortools/bin/pip install -q ortools

$(NODE_BIN): .ci/package.json
	npm install --prefix .ci --no-package-lock --ignore-scripts --no-audit --no-fund --loglevel error
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	$(BIN)/python -m compileall -q $(PACKAGES)
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	@# uv takes a third of pip's time, but does not read pip's settings, which a network may need.
	$(BIN)/pip install -q uv
	$(BIN)/uv pip install -q --python $(BIN)/python -e ".[dev]" || $(BIN)/pip install -q -e ".[dev]"
	$(BIN)/python -m compileall -q $(PACKAGES)
	touch $@ $(VENV)/.product
