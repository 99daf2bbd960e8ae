# Its master takes IRDY# back while the target waits.
sources: ../sample
generics: {habit: withdraws_irdy}
