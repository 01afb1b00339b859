# This workflow has not been run: One Price has so far been tested on Linux only, by .ci/run.
name: Tests

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    env:
      CI: "" # the runners have neither the real price files nor Redis, so those tests must skip
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
      - run: uv run --python 3.12 oneprice run dispersion england-simulated --output dispersion.csv
      - run: uv run --python 3.12 --extra test pytest -n 2

  lowest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    env:
      CI: ""
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
      - run: .ci/versions
