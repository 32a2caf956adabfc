# Checked with actionlint. It has not been run on GitHub, and nothing has run on macOS or Windows.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11"]
        include:
          - { os: ubuntu-latest, python: "3.13" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # Some tests take release 1.0 from the history.
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      # Not through make, which Windows lacks.
      - run: python -m pip install uv
      - run: uv pip install --system --constraint requirements.lock --editable ".[dev]"
      - run: make lint
        if: runner.os == 'Linux'
      - run: python -m pytest -n 2 --dist loadfile
      - run: sh .ci/wheel "$(command -v python)"
        if: ${{ !cancelled() }}

  environments:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - run: python -m pip install uv
      - run: make conda-test lowest-test
