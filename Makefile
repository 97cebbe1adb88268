# Every target sets up what it needs in .venv. Only Python, make and a C compiler must be there.
PYTHON ?= python3
VENV ?= .venv
DATA ?= ../shared/data
TESTS ?= tests
GRAMMARS ?= 10000
# What pip installs as adp: the checkout itself, or a wheel.
INSTALL ?= --editable .
PARALLEL ?= --numprocesses auto --dist worksteal

BIN := $(abspath $(VENV))/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
NATIVE := $(shell find adp codegen -name '*.pyx' -o -name '*.px[di]' -o -name '*.h')
SANITIZED := $(CURDIR)/build/sanitized
LOWEST := $(CURDIR)/build/lowest
SANITIZERS := CC=$(CC) CFLAGS='-g -fwrapv -fsanitize=address,undefined -fno-sanitize-recover=all'

.PHONY: demo test test-all soak golden lint bench dist packages wheel installed lowest sanitize clean

demo: $(VENV)/has-adp
	$(BIN)/adp explain global_affine
	$(BIN)/adp run global_affine GATTACAGATTACACCGGTTAACGT GATCAGATTTACACGGTTTAACT --count
	$(BIN)/adp run nussinov GGGCUAUUAGCUCAGUUGGUUAGAGCGCACCCCUGAUAAGGGUG --count --total

test: $(VENV)/has-test
	$(BIN)/python -m pytest $(PARALLEL) -m 'not thorough' $(TESTS)

test-all: $(VENV)/has-test
	$(BIN)/python -m pytest $(PARALLEL) $(TESTS)

# Holds the engines to brute force on generated grammars.
soak: $(VENV)/has-test
	$(BIN)/python -m tests.codegen.exactness $(GRAMMARS)

# Renews the expected source of the generated kernels.
golden: $(VENV)/has-test
	$(BIN)/python -m tests.codegen.test_golden

# mypy and import-linter do not follow setup.py's mapping of the outer folders, so they read a copy.
lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typing && mkdir -p build/typing/adp
	cp -Rp adp/* codegen grammars algebras build/typing/adp
	cd build/typing && $(BIN)/mypy --strict --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p adp
	cd build/typing && $(BIN)/lint-imports --config ../../pyproject.toml --no-cache --no-logo

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(DATA)

# The wheel is built from the sdist.
dist: $(VENV)/has-build
	rm -rf dist
	$(BIN)/python -m build --quiet

# What adp, its tests and the linters need, without adp itself.
packages: | $(VENV)/pyvenv.cfg
	$(BIN)/python .ci/requirements.py > $(VENV)/requirements.txt
	$(PIP) --requirement $(VENV)/requirements.txt

wheel: dist
	$(MAKE) installed

# Installs the wheel in a new environment, and tries it there.
installed: $(VENV)/has-test
	ADP_DISTRIBUTION=$$(ls $(CURDIR)/dist/*.whl) $(BIN)/python -m pytest tests/packaging/test_installed.py

# Builds and tries adp with the lowest version of each dependency that pyproject.toml allows.
# It is built from the sdist, so that nothing from a newer Cython is used again.
lowest: $(VENV)/has-build
	rm -rf $(LOWEST)
	$(PYTHON) -m venv $(LOWEST)
	$(BIN)/python .ci/requirements.py --lowest > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/pip install --quiet --requirement $(LOWEST)/requirements.txt
	$(BIN)/python -m build --quiet --sdist --outdir $(LOWEST)
	$(LOWEST)/bin/pip install --quiet --no-build-isolation --no-deps $(LOWEST)/adp-*.tar.gz
	cd $(LOWEST) && ADP_CACHE=$(LOWEST)/cache bin/python $(CURDIR)/tests/packaging/smoke.py

# The modules are built apart from those in place. Kernels take the same CFLAGS as they are built.
# Python itself is not instrumented, so the sanitizer is preloaded, and its leaks are not ours.
sanitize: $(VENV)/has-test
	$(SANITIZERS) $(BIN)/python setup.py --quiet build --build-base $(SANITIZED) --build-lib $(SANITIZED)/lib
	$(SANITIZERS) PYTHONPATH=$(SANITIZED)/lib:$(CURDIR) ADP_CACHE=$(SANITIZED)/cache PYTHONMALLOC=malloc \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	$(BIN)/python -P -m pytest --override-ini pythonpath= --capture sys $(PARALLEL) $(TESTS)

clean:
	rm -rf build dist *.egg-info
	find adp codegen -name '*.so' -delete
	rm -f $(VENV)/has-*

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "adp needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-adp: pyproject.toml setup.py $(NATIVE) | $(VENV)/pyvenv.cfg
	@echo "Installing adp and compiling its modules. This takes a minute or two, once."
	$(PIP) $(INSTALL)
	@touch $@

$(VENV)/has-build: | $(VENV)/pyvenv.cfg
	$(PIP) build
	@touch $@

# adp itself is installed by now, so this adds an extra's packages and compiles nothing.
$(VENV)/has-%: $(VENV)/has-adp
	$(PIP) 'adp[$*]'
	@touch $@
