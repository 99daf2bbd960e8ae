description: A byte is written to the EEPROM and read back, with no guest.
timeout: 20ms
matrix:
  cards: [i2c, i2c-native]
steps:
  # Start, word address 7, the byte 0xc3, stop.
  - &address {write: {bar: 0, size: 2, value: 0x01a0}}
  - &acknowledged {poll: {bar: 0, offset: 2, size: 1, value: 2}, within: 200us}
  - &word {write: {bar: 0, size: 2, value: 0x0207}}
  - *acknowledged
  - write: {bar: 0, size: 2, value: 0x02c3}
  - *acknowledged
  - write: {bar: 0, size: 2, value: 0x0500}
  - wait: 6ms

  # The word address again, a repeated start for reading, and one byte.
  - *address
  - *acknowledged
  - *word
  - *acknowledged
  - write: {bar: 0, size: 2, value: 0x01a1}
  - *acknowledged
  - write: {bar: 0, size: 2, value: 0x0400}
  - poll: {bar: 0, offset: 2, size: 1, value: 0}
  - read: {bar: 0, size: 1, value: 0xc3}
