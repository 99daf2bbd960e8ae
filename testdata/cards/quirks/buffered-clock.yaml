# Its clock is several delta cycles late.
sources: ../sample
generics: {clock_buffers: 5}
