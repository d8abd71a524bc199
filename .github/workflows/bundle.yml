name: Bundle

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Linux that is not being retired, since a bundle needs the glibc that built it or a newer one.
          - { os: ubuntu-24.04, python: .venv/bin/python, program: lobesmith }
          - { os: windows-latest, python: .venv/Scripts/python, program: lobesmith-cli.exe }
          - { os: macos-latest, python: .venv/bin/python, program: Lobesmith.app/Contents/MacOS/lobesmith }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python build_spec/bootstrap.py bundle
      - run: ${{ matrix.python }} build_spec/smoke.py dist/Lobesmith/${{ matrix.program }}
      - uses: actions/upload-artifact@v4
        with:
          name: lobesmith-${{ matrix.os }}
          path: |
            dist/*.tar.gz
            dist/*.zip
