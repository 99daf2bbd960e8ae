# It lets go of the bus a clock late.
sources: ../sample
generics: {habit: lets_go_late}
