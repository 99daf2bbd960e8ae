# STOP# comes in place of the second word.
sources: ../sample
generics: {habit: disconnects_without_data}
