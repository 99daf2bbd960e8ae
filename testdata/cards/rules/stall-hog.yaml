# Its master never gives the bus back.
sources: ../sample
generics: {habit: hogs}
