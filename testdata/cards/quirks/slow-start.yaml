# It needs 30 us after reset.
sources: ../sample
generics: {start_clocks: 1000}
settle: 31us
