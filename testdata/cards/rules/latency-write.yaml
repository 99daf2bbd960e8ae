# It puts off a memory write for over 10 us.
sources: ../sample
generics: {retries: 80}
