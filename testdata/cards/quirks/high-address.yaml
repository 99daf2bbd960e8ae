# It wants one of AD[31:11] set in a configuration cycle, as on a real board.
sources: ../sample
generics: {habit: high_address}
slot: 25
