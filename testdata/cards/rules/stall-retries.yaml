# It asks for retries without end.
sources: ../sample
generics: {retries: 1000000000}
