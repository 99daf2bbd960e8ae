# BAR1 reads as all ones.
sources: ../sample
generics: {habit: bar_of_ones}
