# Its parity is odd.
sources: ../sample
generics: {habit: wrong_parity}
