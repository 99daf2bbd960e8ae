# Its list of capabilities never ends.
sources: ../sample
generics: {habit: looping_capabilities}
