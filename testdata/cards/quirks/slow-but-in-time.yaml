# It takes all the time that PCI gives a target.
sources: ../sample
generics: {first_clock: 16, next_clock: 8}
