# Its master starts with no GNT#.
sources: ../sample
generics: {habit: ignores_grant}
