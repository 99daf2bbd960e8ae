# It drives STOP# high between transactions.
sources: ../sample
generics: {habit: drives_idle}
