# Each access is retried five times.
sources: ../sample
generics: {retries: 5}
