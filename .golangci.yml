version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nilerr, nolintlint, unconvert, wastedassign]
  settings:
    errcheck:
      # Messages to a terminal or a buffer; writers that matter are checked when flushed.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    nolintlint:
      require-explanation: true
      require-specific: true
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
