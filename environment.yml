name: pllbm
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - anndata>=0.11
  - h5py>=3.11
  - jinja2>=3.1
  - jsonschema>=4.21
  - matplotlib-base>=3.10
  - numba>=0.62,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - platformdirs>=4.0
  - pyyaml>=6.0
  - rdata>=1.0
  - requests>=2.32
  - rich>=13.7
  - scipy>=1.13
  - snakemake>=9.27
  - snakemake-executor-plugin-slurm>=2.8,<3
  - threadpoolctl>=3.5
  - typer>=0.16
  - urllib3>=1.26
  - xarray>=2024.11
