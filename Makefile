PYTHON ?= python3
CORES ?= all
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: all test lint

all: .venv/installed
	.venv/bin/snakemake --cores $(CORES) --quiet rules

test: .venv/installed
	.venv/bin/pytest --numprocesses auto --maxprocesses 4

lint: .venv/installed
	.venv/bin/pip install --quiet --editable '.[lint]'
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/snakefmt --check Snakefile workflow
	.venv/bin/snakemake --lint

.venv/installed: pyproject.toml
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable '.[workflow,test]'
	touch $@
