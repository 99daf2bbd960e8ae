# A byte of each read is unknown.
sources: ../sample
generics: {habit: unknown_data}
