# The project's environment for conda users. From the top of the repository:
#   conda env create --file environment.yml && conda activate menhaden
name: menhaden
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - filelock>=3.15
  - formulaic>=1.0
  - hatchling>=1.25
  - hypothesis>=6.100
  - ipykernel>=6.29
  - jinja2>=3.1
  - joblib>=1.4
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - markdown-it-py>=3.0
  - matplotlib-base>=3.9
  - mdit-py-plugins>=0.4
  - mypy>=1.11
  - nbclient>=0.10
  - nbconvert>=7.16
  - nbformat>=5.10
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.0
  - psutil>=6.0
  - pydantic>=2.8
  - pytest-xdist>=3.6
  - pytest>=8.0
  - python-build>=1.2
  - pyyaml>=6.0
  - ruff>=0.6
  - scipy>=1.14
  - seaborn>=0.13
  - statsmodels>=0.14
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - types-psutil>=6.0
  - types-pyyaml>=6.0
  - pip
  - pip:
      - playwright>=1.45
      - --editable .
