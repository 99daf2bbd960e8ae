# STOP# is unknown between transactions.
sources: ../sample
generics: {habit: unknown_stop}
