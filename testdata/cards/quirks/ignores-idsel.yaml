# It answers in every slot.
sources: ../sample
generics: {habit: ignores_idsel}
