# Its master is late with IRDY#.
sources: ../sample
generics: {habit: slow_irdy}
