# Short forms of the menhaden commands. Type `make help`.
#
# This file serves both the repository and a workspace of your own. In the repository it builds
# .venv with what the target needs, unless the active environment already has that.

PYTHON ?= python3
.DEFAULT_GOAL := help
.PHONY: help report check data upgrade test slow-test wheel-test conda-test lowest-test lint lab bench reference lock setup

quote = '$(subst ','\'',$(1))'
option = $(if $(strip $(2)),$(1) $(call quote,$(2)))
repeated = $(foreach value,$(2),$(1) $(call quote,$(value)))

FOLDERS = $(call option,--data,$(DATA)) $(call option,--params,$(PARAMS))
INPUTS = $(call option,--only,$(ONLY)) $(FOLDERS) \
	$(call option,--as-of,$(AS_OF)) $(call repeated,--set,$(SET))
OUTPUTS = $(call option,--out,$(OUT)) $(call option,--jobs,$(JOBS)) $(if $(filter-out 0 no false,$(FORCE)),--force)
YEARS = $(call repeated,,$(YEAR))

ifneq ($(filter report,$(MAKECMDGOALS)),)
ifeq ($(strip $(YEAR)),)
$(error Say which year, as in: make report YEAR=2007)
endif
endif

# ---- Which Python ----

REPOSITORY := $(and $(wildcard requirements.lock),$(wildcard lib/menhaden/cli.py))

# The extra of pyproject.toml that a target needs, and the modules that show it to be installed.
extra_test := test
extra_slow-test := test
extra_wheel-test := test
extra_bench := test
extra_lint := lint
extra_lab := lab
EXTRAS := $(sort $(foreach goal,$(MAKECMDGOALS),$(extra_$(goal))))
modules_test := pytest xdist hypothesis playwright build hatchling jupyter_server openpyxl distributed
modules_lint := ruff mypy
modules_lab := $(if $(REPOSITORY),jupyterlab)
MODULES := menhaden.cli papermill $(foreach extra,$(EXTRAS),$(modules_$(extra)))

# Prints "yes" if Python $(1) has all of MODULES and its environment is not the folder $(2).
suffices = $(shell $(1) -P -c 'import importlib.util as u, os.path as p, sys; \
	print("yes" * (p.realpath(sys.prefix) != p.realpath(sys.argv[1]) \
	and all(map(u.find_spec, sys.argv[2:]))))' $(call quote,$(2)) $(MODULES) 2>/dev/null)

VENV_PYTHON := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)/python
GIVEN_PYTHON := $(if $(shell test -f $(call quote,$(PYTHON)) && echo file),$(call quote,$(PYTHON)),$(PYTHON))
ACTIVE := $(call suffices,$(GIVEN_PYTHON),$(if $(REPOSITORY),.venv,Makefile))
PY := $(if $(ACTIVE),$(GIVEN_PYTHON),$(VENV_PYTHON))

ifdef REPOSITORY
# .venv is compiled as it is used. Containers often forbid that, which triples the time of imports.
unexport PYTHONDONTWRITEBYTECODE
# The code that runs is this checkout's, whichever copy the environment has.
RUN = PYTHONPATH=$(call quote,$(CURDIR)/lib) $(PY)
else
RUN = $(PY)
endif
MENHADEN = $(RUN) -P -m menhaden

# ---- Commands ----

help:
	@echo 'make report YEAR=2007   Build reports/2007/; YEAR=1990-2000 builds a run. Also takes:'
	@echo '    ONLY=atlantic         just these reports or pages'
	@echo '    DATA=DIR PARAMS=DIR   use DIR in place of data/ or params/'
	@echo '    SET="bootstrap=50"    change parameters (NAME.key=value, separated by spaces)'
	@echo '    AS_OF=2007-07-15      last day of data that an in-season report may see'
	@echo '    OUT=DIR JOBS=2        where to write, and how many cores to use'
	@echo '    FORCE=1               rebuild even what has not changed'
	@echo 'make check              Check data and parameters without running anything'
	@echo 'make data               Download the two public menhaden assessments, and add them as stocks'
	@echo 'make lab                Open the notebooks in JupyterLab (LAB="--port 9000" for its options)'
ifdef REPOSITORY
	@echo 'make test               Run the tests (TESTS="tests/models -k vpa" for some)'
	@echo 'make slow-test          Run the tests that make test leaves out, as they build many pages'
	@echo 'make wheel-test         Install the wheel in a clean environment, and build reports with it'
	@echo 'make conda-test         Create environment.yml, and verify a report in it (needs micromamba)'
	@echo 'make lowest-test        Verify the reports with the lowest versions allowed (needs uv)'
	@echo 'make lint               Check style and types'
	@echo 'make bench              Run the benchmarks (BENCH=name for one)'
	@echo 'make reference          Write build/reference.md: every public name and parameter key'
	@echo 'make lock               Bring requirements.lock into step with pyproject.toml (needs uv)'
else
	@echo 'make upgrade            Bring the files that you have not edited up to the installed release'
endif

report: setup
	@$(MENHADEN) report $(YEARS) $(INPUTS) $(OUTPUTS)

check: setup
	@$(MENHADEN) check $(YEARS) $(INPUTS)

data: setup
	@$(MENHADEN) data $(FOLDERS) $(call option,--mirror,$(MIRROR))

lab: setup
	@$(MENHADEN) lab $(LAB)

upgrade: setup
	@$(MENHADEN) upgrade

ifdef REPOSITORY

test: setup
	@$(RUN) -m pytest -n 2 --dist loadfile $(or $(TESTS),-m 'not slow')

slow-test: setup
	@$(RUN) -m pytest -n 2 -m slow

wheel-test conda-test lowest-test: setup
	@.ci/$(@:-test=) "$$($(PY) -c 'import sys; print(sys.executable)')"

lint: setup
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy

BENCHMARKS = $(if $(BENCH),benchmarks/bench_$(BENCH).py,$(sort $(wildcard benchmarks/bench_*.py)))

bench: setup
	@test -n '$(wildcard $(BENCHMARKS))' || \
		{ echo 'There is no $(or $(BENCHMARKS),benchmarks/bench_*.py).' >&2; exit 2; }
	@status=0; for file in $(BENCHMARKS); do \
		echo "== $$file"; $(RUN) "$$file" || status=1; \
	done; exit $$status

reference: setup
	@mkdir -p build
	@$(RUN) scripts/write_reference.py build/reference.md
	@echo 'Wrote build/reference.md'

UV ?= uv

lock:
	$(UV) pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

comma := ,
space := $() $()
PINNED = --no-build-isolation --constraint requirements.lock
PROJECT = --editable '.$(if $(EXTRAS),[$(subst $(space),$(comma),$(EXTRAS))])'
STAMPS = $(addprefix .venv/installed/,menhaden $(EXTRAS))

# The lock only constrains, so a target gets no more than it needs. A stamp is a copy of the
# files that an extra was installed from. It is made last, so half a set-up never counts.
# uv does not read pip's settings, such as a mirror, so pip is tried wherever uv fails.
setup:
ifndef ACTIVE
	@set -e; wanted() { cat pyproject.toml requirements.lock; }; \
	test -x $(VENV_PYTHON) && wanted | cmp -s - .venv/installed/menhaden || rm -rf .venv/installed; \
	if ls $(STAMPS) >/dev/null 2>&1; then exit 0; fi; \
	$(GIVEN_PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo 'Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12' >&2; \
		exit 2; }; \
	echo 'Installing into .venv, at the versions in requirements.lock. This is done once.'; \
	test -x $(VENV_PYTHON) || $(GIVEN_PYTHON) -m venv --without-pip .venv; \
	install() { "$$@" $(PINNED) hatchling && "$$@" $(PINNED) $(PROJECT); }; \
	{ $(or $(UV),false) --version >/dev/null 2>&1 && install $(UV) pip install --python $(VENV_PYTHON); } || { \
		echo 'Using pip.'; \
		$(VENV_PYTHON) -m pip --version >/dev/null 2>&1 || $(GIVEN_PYTHON) -m venv .venv; \
		install $(VENV_PYTHON) -m pip install --disable-pip-version-check --no-compile; }; \
	mkdir -p .venv/installed; \
	for stamp in $(STAMPS); do wanted >$$stamp; done
endif

else

test slow-test wheel-test conda-test lowest-test lint bench reference lock:
	@echo '`make $@` belongs to the menhaden repository, and this is a workspace.' >&2; exit 2

# With neither an active environment nor a .venv, the command may still be there, as from pipx.
ifeq ($(or $(ACTIVE),$(call suffices,$(VENV_PYTHON),Makefile)),)
MENHADEN = menhaden
setup:
	@command -v menhaden >/dev/null || { \
		echo 'Activate an environment that has menhaden, or add PYTHON=/path/to/its/python.' >&2; \
		exit 2; }
endif

endif
