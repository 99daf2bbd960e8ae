# It has an I/O BAR, and decodes 0x6300 to 0x633f whatever that holds.
sources: ../sample
generics: {habit: fixed_ports}
