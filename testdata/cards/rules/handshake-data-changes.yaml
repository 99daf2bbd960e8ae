# Its read data changes while TRDY# is asserted.
sources: ../sample
generics: {habit: changes_data}
