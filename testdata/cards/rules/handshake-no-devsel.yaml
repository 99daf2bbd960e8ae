# It gives TRDY# without DEVSEL#.
sources: ../sample
generics: {habit: no_devsel}
