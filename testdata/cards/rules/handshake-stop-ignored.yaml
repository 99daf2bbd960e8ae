# Its master goes on after STOP#.
sources: ../sample
generics: {habit: ignores_stop}
