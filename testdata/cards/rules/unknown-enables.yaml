# Its master leaves a byte enable floating.
sources: ../sample
generics: {habit: unknown_enables}
