# DEVSEL# comes in the fourth clock.
sources: ../sample
generics: {devsel_clock: 4}
