# It drives AD while it is written to.
sources: ../sample
generics: {habit: drives_writes}
