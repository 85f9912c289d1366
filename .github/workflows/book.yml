# Tests fmm, executes the notebooks, and publishes the book to GitHub Pages.
# With the secrets HMD_USER, HMD_PASSWORD, HFD_USER and HFD_PASSWORD it builds the reference edition.
name: book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
    inputs:
      country:
        description: An ISO code or a name
        type: string
        default: FIN
      publish:
        description: Replace the published book with this one
        type: boolean
        default: false

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      matrix:
        python: ["3.11", "3.12"]
    env:
      PYTHON: python${{ matrix.python }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - run: make lint
      - run: make test
      - run: make reference-check
      - run: make wheel-check PYTHON="$PYTHON"

  book:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Install
        run: |
          python -m venv .venv
          .venv/bin/pip install --constraint constraints.txt --editable .
      - name: Find the country's code
        # make expands its variables, so only a known code goes any further.
        env:
          WANTED: ${{ inputs.country || 'FIN' }}
        run: |
          .venv/bin/python - >> "$GITHUB_ENV" <<'PYTHON'
          import os, fmm
          print(f"COUNTRY={fmm.load(os.environ['WANTED'], data=[]).code}")
          PYTHON
      - name: Fetch the reference edition's inputs
        if: github.event_name != 'pull_request'
        env:
          HMD_USER: ${{ secrets.HMD_USER }}
          HMD_PASSWORD: ${{ secrets.HMD_PASSWORD }}
          HFD_USER: ${{ secrets.HFD_USER }}
          HFD_PASSWORD: ${{ secrets.HFD_PASSWORD }}
        run: |
          if [[ -z "$HMD_USER" || -z "$HMD_PASSWORD" || -z "$HFD_USER" || -z "$HFD_PASSWORD" ]]; then
            echo "There are no HMD and HFD accounts, so this is the open edition."
            exit 0
          fi
          inputs="$RUNNER_TEMP/inputs"
          for source in hmd hfd eurostat; do
            if ! FMM_DOWNLOADS="$inputs" .venv/bin/fmm data fetch "$COUNTRY" --source "$source"; then
              # The thesis needs all three. Another country may be in only some of them.
              [[ "$COUNTRY" != FIN ]] || exit 1
              echo "::warning::$source gave no complete data for $COUNTRY."
            fi
          done
          if [[ -d "$inputs/$COUNTRY" ]]; then
            echo "FMM_DATA=$inputs/$COUNTRY" >> "$GITHUB_ENV"
          fi
      - run: make book COUNTRY="$COUNTRY"
        env:
          FMM_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
      - run: make browser COUNTRY="$COUNTRY"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/${{ env.COUNTRY }}/html
          retention-days: 14

  publish:
    if: github.event_name == 'push' || inputs.publish
    needs: [test, book]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
