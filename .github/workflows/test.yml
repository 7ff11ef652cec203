name: Test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # As root on Debian, the tests install the browsers and servers that they need.
    container: node:20-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: npm test
        env:
          # Firefox will not run as root with a home folder that belongs to another user.
          HOME: /root
