name: siteperiod
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - click>=8.2
  - ipykernel>=6.29
  - jinja2>=3.1
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2.2
  - papermill>=2.6
  - scipy>=1.13
  - mpmath>=1.3
  - nbval>=0.11
  - packaging>=23
  - pytest>=8.2
  - pyyaml>=6
  - pip
  - pip:
      - -e .
