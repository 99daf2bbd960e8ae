# It takes STOP# back in a burst.
sources: ../sample
generics: {habit: releases_stop}
