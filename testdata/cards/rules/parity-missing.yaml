# It never drives PAR.
sources: ../sample
generics: {habit: no_parity}
