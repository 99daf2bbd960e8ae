# DEVSEL# comes at once, though the status register says medium.
sources: ../sample
generics: {devsel_clock: 1, first_clock: 1}
