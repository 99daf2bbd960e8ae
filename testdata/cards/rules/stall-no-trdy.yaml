# It claims an access and never ends it.
sources: ../sample
generics: {habit: never_ready}
