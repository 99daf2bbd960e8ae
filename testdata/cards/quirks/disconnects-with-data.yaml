# STOP# comes with the first word.
sources: ../sample
generics: {habit: disconnects_with_data}
