# It needs clocks during reset and after it.
sources: ../sample
generics: {reset_clocks: 12, start_clocks: 40}
