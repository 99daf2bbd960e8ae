# It drives DEVSEL# during reset.
sources: ../sample
generics: {habit: drives_in_reset}
