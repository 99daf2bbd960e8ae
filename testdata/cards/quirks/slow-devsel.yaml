# DEVSEL# comes in the third clock.
sources: ../sample
generics: {devsel_clock: 3}
