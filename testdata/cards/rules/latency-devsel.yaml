# DEVSEL# comes a clock after the last that PCI has.
sources: ../sample
generics: {devsel_clock: 5}
