name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # .ci/run is written for Debian 12. The image has git, without which the checkout would have no history.
    container:
      image: node:20-bookworm
      # Reaps the processes that tests kill, so that none looks as if it were still running.
      options: --init
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          # The compatibility checks read earlier commits.
          fetch-depth: 0
          persist-credentials: false
      - name: Trust the checkout, which belongs to a user outside the container
        run: git config --system --add safe.directory '*'
      - run: .ci/run
