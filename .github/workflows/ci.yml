name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.versions }}
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        versions: [pinned, lowest, newest]
    env:
      # The runner's own browser, so that .ci/run need not install one as root.
      CHROMIUM: google-chrome
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - if: matrix.versions == 'newest'
        uses: mamba-org/setup-micromamba@v3
      - run: bash .ci/run ${{ matrix.versions }}
