# It drives AD for a clock too long.
sources: ../sample
generics: {habit: late_data}
