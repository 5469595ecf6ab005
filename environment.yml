# What amlib and its tests need, as in pyproject.toml; a test holds the two together.
name: amlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - filelock>=3.13
  - ipykernel>=6.17.1
  - ipywidgets>=8.1
  - jinja2>=3.1.3
  - jupyterlab>=4.2
  - matplotlib>=3.10.7
  - nbformat>=5.10
  - numpy>=2.0
  - openpyxl>=3.1.2
  - pandas>=2.2.2
  - papermill>=2.6
  - polib>=1.2
  - psutil>=6.0
  - pyyaml>=6.0.1
  - scipy>=1.13
  - tqdm>=4.66
  - distributed>=2024.8
  - hypothesis>=6.100
  - markdown-it-py>=3.0
  - nbgrader>=0.9.5
  - nbval>=0.11
  - pytest>=8.2
  - pytest-xdist>=3.6
  - statsmodels>=0.14.2
  - pip
  - pip:
      - matplotlib-fontja>=1.1
      - -e .
