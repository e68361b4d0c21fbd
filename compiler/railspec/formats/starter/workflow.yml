# Checks every railway in this repository. GitHub reads this file only at the repository's top.
name: railspec

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  rules:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install railspec
        env:
          # What pip installs: git+URL@COMMIT, or the path or URL of a wheel.
          RAILSPEC_SOURCE: ${{ vars.RAILSPEC_SOURCE }}
        run: |
          if [ -z "$RAILSPEC_SOURCE" ]; then
            echo "::error::Set the repository variable RAILSPEC_SOURCE to git+URL@COMMIT of your copy of railspec"
            exit 1
          fi
          python -m pip install "$RAILSPEC_SOURCE"
      - run: railspec check --affected . --format github
      - run: railspec fmt --check .
      - run: railspec test . --format github
