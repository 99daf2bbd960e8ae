# Each further word of a burst is a clock late.
sources: ../sample
generics: {next_clock: 9}
