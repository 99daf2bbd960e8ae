# It answers for all eight functions.
sources: ../sample
generics: {habit: all_functions}
