name: ci
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    # .ci/run installs its tools from Debian's packages.
    container: node:20-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run
  systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - run: npm install -g .
      - name: The installed command writes what Deno does
        run: |
          image-to-jpeg examples/sample "$RUNNER_TEMP/installed"
          npx --yes deno@2.9.6 run -RW cli/main.ts examples/sample "$RUNNER_TEMP/source"
          diff -r "$RUNNER_TEMP/installed" "$RUNNER_TEMP/source"
      - name: The codec's tests
        run: npx --yes deno@2.9.6 test -A --no-check jpeg
