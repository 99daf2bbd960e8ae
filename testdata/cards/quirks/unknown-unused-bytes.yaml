# Bytes that a read does not enable are unknown.
sources: ../sample
generics: {habit: unknown_unused_bytes}
