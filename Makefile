# `make help` lists the targets. Paths are relative, so the checkout's own path may hold spaces.

PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
SNAKEFILES := Snakefile workflow/Snakefile workflow/rules

export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: help install demo docs test lint format test-slurm test-originals
.NOTPARALLEL:

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "make %-14s %s\n", $$1, $$2 }'

install: $(INSTALLED) ## Make .venv; needs Python 3.11 or later (choose one with PYTHON=python3.12)

demo: $(INSTALLED) ## Run the whole workflow at a small size, offline, into results/demo/
	$(BIN)/snakemake --cores 2 --configfile config/demo.yaml

docs: $(INSTALLED) ## Build the manual into build/docs/index.html; a broken link fails it
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . build/docs

test: lint docs ## Lint, type-check, build the manual and run the tests; pass pytest options in ARGS
	$(BIN)/pytest -p numba_per_worker --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(INSTALLED) ## Check style, types and the Snakefiles
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check $(SNAKEFILES)
	$(BIN)/snakemake --lint --configfile config/demo.yaml

format: $(INSTALLED) ## Reformat the Python files and the Snakefiles
	$(BIN)/ruff format .
	$(BIN)/snakefmt $(SNAKEFILES)

test-slurm: $(INSTALLED) ## Compare a study on a temporary one-node Slurm with a local run; needs root
	$(BIN)/python tests/slurm/compare_with_local.py

test-originals: $(INSTALLED) ## Compare the original Bimax, BiBit and BiBit2 with ours; needs conda and a network
	$(BIN)/pytest tests/original/with_conda.py $(ARGS)

# pip's presence shows that venv ran to its end.
$(BIN)/pip:
	@command -v "$(PYTHON)" >/dev/null || { echo "$(PYTHON) was not found; bisslb needs Python 3.11 or later." >&2; exit 1; }
	@"$(PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	  echo "bisslb needs Python 3.11 or later, but $(PYTHON) is $$("$(PYTHON)" --version 2>&1)." \
	    "Name a newer one, as in: make install PYTHON=python3.12" >&2; exit 1; }
	"$(PYTHON)" -m venv .venv

# The package is installed as a link to its source, once: reinstalling would pull it from under running jobs.
$(INSTALLED): envs/requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement envs/requirements.txt
	test -x $(BIN)/bisslb || $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	@touch $@
