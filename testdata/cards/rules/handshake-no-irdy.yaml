# Its master ends FRAME# with no IRDY#.
sources: ../sample
generics: {habit: no_irdy}
