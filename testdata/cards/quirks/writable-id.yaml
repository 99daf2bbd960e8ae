# Its IDs can be written.
sources: ../sample
generics: {habit: writable_id}
