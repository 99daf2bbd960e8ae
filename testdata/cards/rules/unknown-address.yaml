# Its master gives an address with an unknown bit.
sources: ../sample
generics: {habit: unknown_address}
