# Every target sets up what it needs: gfortran, then a virtual environment in .venv.
PYTHON ?= python3
VENV := .venv
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find fortran src -name __pycache__ -prune -o -print)

.PHONY: demo test lint docs bench wheel flang stress clean

demo: $(VENV)/installed
	oilmix run spill -o spill.nc --plot spill.png

test: $(VENV)/test-tools $(VENV)/installed
	OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/test-tools
	ruff check .
	ruff format --check .
	mypy
	PYTHONPATH=src lint-imports --no-cache
	fortitude check

# The manual as a site in build/site. A broken link or a page left out of mkdocs.yml fails it.
docs: $(VENV)/docs-tools
	NO_MKDOCS_2_WARNING=1 mkdocs build
	@echo "To read and search it: $(PYTHON) -m http.server --bind 127.0.0.1 -d build/site"

# DATA is a folder that holds papa/. OpenDrift is large, so it gets an environment of its own.
DATA ?= ../shared/data
bench: export OMP_NUM_THREADS := 1
bench: export OPENBLAS_NUM_THREADS := 1
bench: $(VENV)/installed
	python benchmarks/columns.py
	python benchmarks/columns.py --wall "KPP, 100" everywhere
	OMP_NUM_THREADS=2 python benchmarks/columns.py --wall "KPP, 100" everywhere
	python benchmarks/scaling.py
	python benchmarks/papa.py $(DATA)/papa
	$(PYTHON) -m venv $(VENV)-bench
	$(VENV)-bench/bin/python -m pip install --quiet ".[opendrift]"
	$(VENV)-bench/bin/python benchmarks/random_walk.py
	$(VENV)-bench/bin/python benchmarks/openoil.py

# A Linux wheel in dist/ that carries the Fortran run-time libraries.
wheel: | $(VENV)/created
	python -m pip install --quiet auditwheel build patchelf
	rm -rf build/wheel
	python -m build --wheel --outdir build/wheel
	auditwheel repair --wheel-dir dist build/wheel/*.whl

# The core and its Fortran tests under LLVM's compiler.
FLANG ?= flang-new-19
flang:
	$(MAKE) -f tests/fortran/Makefile COMPILER=$(FLANG) check

# A million random columns with bounds checks and floating-point traps.
stress:
	$(MAKE) -f tests/fortran/Makefile BUILD=build/stress OPTIMISE=-O2 stress

clean:
	rm -rf $(VENV) $(VENV)-bench build dist spill.nc spill.png

$(VENV)/created:
	@sh tools/require.sh $(PYTHON)
	@echo "Setting up $(VENV); the first build takes a few minutes."
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/installed: $(SOURCES) | $(VENV)/created
	$(VENV)/bin/python -m pip install --quiet .
	@touch $@

# pip would byte-compile on one core, and the packages' own tests too.
$(VENV)/test-tools: pyproject.toml | $(VENV)/created
	$(VENV)/bin/python -m pip install --quiet --no-compile ".[test]"
	-@$(VENV)/bin/python -m compileall -qq -j 0 -x /tests/ $(VENV)/lib
	@touch $@ $(VENV)/installed

# Only the extra's tools: the docstrings are read from src/, so the core need not be compiled.
$(VENV)/docs-tools: pyproject.toml | $(VENV)/created
	$(VENV)/bin/python -c 'import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*project["optional-dependencies"]["docs"], sep="\n")' > $@.txt
	$(VENV)/bin/python -m pip install --quiet -r $@.txt
	@touch $@
