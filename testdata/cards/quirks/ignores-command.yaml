# It decodes BAR0 with memory space off.
sources: ../sample
generics: {habit: ignores_command}
