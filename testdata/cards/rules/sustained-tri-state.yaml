# It lets go of TRDY# without driving it high.
sources: ../sample
generics: {habit: drops_lines}
