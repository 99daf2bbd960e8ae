# It drives AD straight after the address.
sources: ../sample
generics: {habit: early_data}
