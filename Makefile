PYTHON ?= python3
CORES ?= all
INSTALL = .venv/bin/pip install --quiet --constraint constraints.txt --editable
PYTEST = .venv/bin/pytest --numprocesses auto --maxprocesses 4
export PATH := $(CURDIR)/.venv/bin:$(PATH)
# Many containers set this, and each job would then compile the package's source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: all check-sources test test-thorough lint docs

all: .venv/installed
	.venv/bin/snakemake --cores $(CORES) --prioritize write_report --quiet rules
	@echo "Open results/demo/report.html in a browser, for the demo's clusters and blocks."
	@echo "results/demo/README.md has its figures and tables."
	@echo "results/simulation/README.md sets the simulations beside the paper's."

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
	.venv/bin/lint-imports --no-cache
	.venv/bin/snakefmt --check Snakefile workflow
	.venv/bin/snakemake --lint

# The pages are copied with their paths, so that the same links work in the repository and the site.
docs: .venv/installed
	$(INSTALL) '.[docs]'
	rm -rf build/pages
	mkdir -p build/pages
	tar -cf - README.md CONTRIBUTING.md LICENSE config/README.md docs | tar -xf - -C build/pages
	.venv/bin/mkdocs build --strict

.venv/installed: pyproject.toml constraints.txt
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(INSTALL) '.[workflow,test]'
	touch $@
