PYTHON ?= python3
CORES ?= all
INSTALL = .venv/bin/pip install --quiet --constraint constraints.txt --editable
PYTEST = .venv/bin/pytest --numprocesses auto --maxprocesses 4
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: all check-sources test test-thorough lint

all: .venv/installed
	.venv/bin/snakemake --cores $(CORES) --quiet rules

check-sources: .venv/installed
	.venv/bin/snakemake check_sources --cores 1 --quiet all

test: .venv/installed
	$(PYTEST)

test-thorough: .venv/installed
	$(INSTALL) '.[thorough]'
	$(PYTEST) -m thorough

lint: .venv/installed
	$(INSTALL) '.[lint]'
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/snakefmt --check Snakefile workflow
	.venv/bin/snakemake --lint

.venv/installed: pyproject.toml constraints.txt
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(INSTALL) '.[workflow,test]'
	touch $@
