name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # The tests use Debian's Chromium, which Ubuntu offers only as a snap.
    container:
      image: python:3.11-bookworm
      # The tests kill workers, and something has to reap them.
      options: --init
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
