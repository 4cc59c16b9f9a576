name: Test and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  desktop:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu has the oldest C library, so its archive runs on the most machines.
        system: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - uses: Swatinem/rust-cache@v2
      - if: runner.os == 'Linux'
        run: .ci/run
      - if: runner.os != 'Linux'
        run: cargo test --release --locked
      - if: github.ref_type == 'tag'
        run: |
          # Links that the desktop copies then lead to this repository's page.
          export STOKESCOPE_PAGE="https://${GITHUB_REPOSITORY%/*}.github.io/${GITHUB_REPOSITORY#*/}/"
          mkdir archives
          cp "$(scripts/archive)" archives
      - if: github.ref_type == 'tag'
        uses: actions/upload-artifact@v4
        with:
          name: archive-${{ runner.os }}
          path: archives

  publish:
    if: github.ref_type == 'tag'
    needs: desktop
    runs-on: ubuntu-latest
    permissions:
      contents: write
      pages: write
      id-token: write
    environment: github-pages
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - uses: actions/download-artifact@v4
        with:
          pattern: archive-*
          merge-multiple: true
          path: archives
      - run: |
          scripts/web page
          python3 -m zipfile --create "archives/stokescope-${GITHUB_REF_NAME#v}-page.zip" page
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes archives/*
        env:
          GH_TOKEN: ${{ github.token }}
      - uses: actions/upload-pages-artifact@v3
        with:
          path: page
      - uses: actions/deploy-pages@v4
