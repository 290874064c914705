# conda env create --file environment.yml
# The dependencies are declared in pyproject.toml, and pinned from it in requirements.txt.
name: drbfpu
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
