# It takes DEVSEL# back for a clock.
sources: ../sample
generics: {habit: deserts}
