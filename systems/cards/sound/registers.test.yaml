description: The note and the volume read back, and a reset silences the card.
cards: [sound]
timeout: 1ms
matrix:
  generics: {level: [native, rtl]}
steps:
  - read: {config: 0x00, value: 0x50d01234}
  - write: {bar: 0, offset: 0, size: 1, value: 0x4a}
  - write: {bar: 0, offset: 1, size: 1, value: 0x80}
  - read: {bar: 0, value: 0x804a}
  - reset
  - read: {bar: 0, value: 0}
