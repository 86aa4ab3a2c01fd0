# make demo   builds everything and computes a spectrum
# make test   builds everything and passes the C++ and Python tests
# make quick  builds what has changed and passes the tests that are not marked slow
# docs/contributing.md has the other targets.
#
# All that is needed is a C++20 compiler, make and Python. The rest is installed into .venv.

PYTHON ?= python3
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
PYTEST := $(BIN)/pytest --quiet --numprocesses $(JOBS) --maxprocesses 8 --dist worksteal
BUILD := build/package
CXX_FILES := $(shell find include src python tests examples -name '*.[ch]pp' -not -path '*/build*')

export PATH := $(CURDIR)/$(BIN):$(PATH)
export CMAKE_BUILD_PARALLEL_LEVEL := $(JOBS)

# With ccache, every checkout on this machine shares its compiled files with the others.
ifneq ($(shell command -v ccache),)
export CMAKE_CXX_COMPILER_LAUNCHER ?= ccache
export CCACHE_BASEDIR := $(CURDIR)
export CCACHE_NOHASHDIR := 1
export CCACHE_SLOPPINESS := pch_defines,time_macros,include_file_mtime,include_file_ctime
endif

.PHONY: demo package cpp-test quick test style types tidy lint format docs inputs sanitize \
  install-check bench clean

demo: package
	$(BIN)/soundshell spectrum --vw 0.9 --alpha 0.2 --beta-over-h 100 --t-star 100

# Debian's Python comes without the ensurepip that venv uses; then the system's pip stands in.
$(BIN)/pip:
	$(PYTHON) -m venv .venv || \
	  { $(PYTHON) -m venv --clear --without-pip .venv && \
	    $(PYTHON) -m pip --python $(BIN)/python install pip; }

.venv/%.installed: requirements/%.txt | $(BIN)/pip
	$(PIP) install -r $<
	@touch $@

package: .venv/build.installed
	@echo "Building soundshell into .venv. The first time takes a minute or two."
	@$(PIP) install --no-build-isolation . -Cbuild-dir=$(BUILD) -Cbuild.targets=_core_stub \
	  -Ccmake.define.SOUNDSHELL_TESTS=ON -Ccmake.define.CMAKE_EXPORT_COMPILE_COMMANDS=ON \
	  -Ccmake.define.SOUNDSHELL_WERROR=$(if $(WERROR),ON,OFF)

cpp-test: package
	$(BIN)/cmake --build $(BUILD)
	$(BIN)/ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure

quick: cpp-test .venv/test.installed
	$(PYTEST) -m 'not slow'

test: cpp-test .venv/test.installed
	$(PYTEST)

lint: style types tidy

# The checks that need no build.
style: .venv/lint.installed
	@echo clang-format
	@$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	PYTHONPATH=python $(BIN)/lint-imports --no-cache
	$(BIN)/python scripts/check_layers.py

types: package .venv/test.installed .venv/lint.installed
	cp $(BUILD)/python/_core.pyi python/soundshell/
	$(BIN)/mypy

# A file that has passed is checked again only when it or a header changes. clang-tidy cannot read
# GCC's precompiled headers, and without them it also finds any missing include that they hide.
tidy: package .venv/lint.installed
	@echo clang-tidy
	@mkdir -p build/tidy
	@sed 's/-Winvalid-pch -include [^"]*cmake_pch[.]hxx //' $(BUILD)/compile_commands.json \
	  >build/tidy/compile_commands.json
	@$(MAKE) --silent --keep-going --jobs $(JOBS) $(patsubst %,build/tidy/%.passed,$(filter %.cpp,$(CXX_FILES)))

build/tidy/%.passed: % $(filter %.hpp,$(CXX_FILES)) .clang-tidy requirements/lint.txt
	$(BIN)/clang-tidy --quiet -p build/tidy $<
	mkdir -p $(@D) && touch $@

format: .venv/lint.installed
	$(BIN)/clang-format -i $(CXX_FILES)
	$(BIN)/ruff format .

docs: package .venv/docs.installed
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/html
	@echo "The manual is build/html/index.html."

inputs: package
	$(BIN)/python scripts/write_inputs.py

sanitize: .venv/build.installed
	.ci/sanitize

install-check: .venv/build.installed
	.ci/install-check

# Release 0.2.1, which bench/speed.py measures against.
build/baseline: | .venv/build.installed
	mkdir -p $@-source && git archive 07b92aa | tar -x -C $@-source
	$(PIP) install --no-build-isolation --no-deps --target $@ ./$@-source

bench: package .venv/bench.installed build/baseline
	for name in speed observables hydrodynamics vector_path memory scan explore fluid_speed accuracy \
	    smoothness derivatives free calibrated history supercooled_template transition_listener peers; do \
	  $(BIN)/python bench/$$name.py || exit; \
	done

clean:
	rm -rf build .venv
