# Each access to BAR0 ends in a target abort.
sources: ../sample
generics: {habit: aborts}
