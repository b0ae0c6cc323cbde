version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert]
  settings:
    errcheck:
      exclude-functions: [fmt.Fprintf, fmt.Fprintln]
  exclusions:
    rules:
      # Closing what was only read cannot lose data.
      - linters: [errcheck]
        source: 'defer .*\.Close\(\)$'
      # avo is meant to be imported this way.
      - linters: [staticcheck]
        text: ST1001
        source: mmcloughlin/avo
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
