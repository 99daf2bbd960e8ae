# It drives PAR all the time.
sources: ../sample
generics: {habit: drives_parity}
