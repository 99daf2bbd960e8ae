# The first word is a clock late.
sources: ../sample
generics: {first_clock: 17}
