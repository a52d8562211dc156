name: pllbm
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - arviz-stats>=0.8
  - h5py>=3.11
  - hypothesis>=6.100
  - jsonschema>=4.21
  - matplotlib>=3.10
  - numba>=0.62
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - platformdirs>=4.0
  - pytest>=8.0
  - pytest-xdist>=3.5
  - pyyaml>=6.0
  - requests>=2.32
  - rich>=13.7
  - scipy>=1.13
  - snakemake>=9.27
  - typer>=0.16
