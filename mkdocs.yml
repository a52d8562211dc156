# `make docs` copies the pages to docs_dir, and builds the site.
site_name: pllbm
docs_dir: build/pages
site_dir: build/site
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false
extra_css: [docs/site.css]

nav:
  - Overview: README.md
  - Learn:
      - docs/concepts.md
      - docs/tutorial.md
      - docs/models.md
      - docs/studies.md
      - docs/expression.md
      - docs/factor.md
      - docs/ensemble.md
      - docs/hierarchical.md
      - docs/few_items.md
      - docs/paper.md
  - Use:
      - docs/install.md
      - docs/files.md
      - config/README.md
      - docs/results.md
      - docs/python.md
      - docs/long_runs.md
      - docs/cluster.md
  - Look up:
      - docs/glossary.md
      - docs/api.md
      - docs/method.md
      - docs/samplers.md
      - docs/performance.md
      - docs/alternatives.md
      - CONTRIBUTING.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight: {noclasses: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [workflow/lib]
          options:
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            separate_signature: true
            show_root_heading: true
            show_source: false
