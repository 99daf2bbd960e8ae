# It drives INTA# high.
sources: ../sample
generics: {habit: drives_interrupt}
