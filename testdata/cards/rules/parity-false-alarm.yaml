# It asserts PERR# for good data.
sources: ../sample
generics: {habit: false_alarm}
