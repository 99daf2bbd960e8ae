# With no guest, the steps work the bus themselves. The matrix makes this two tests.
cards: [../card.vhd]
timeout: 1ms
matrix:
  generics: {sum_bits: [16, 32]}
steps:
  - read: {config: 0x00, value: 0x00011234}
  - write: {bar: 0, offset: 0x4, value: 40}
  - write: {bar: 0, offset: 0x4, value: 2}
  - read: {bar: 0, offset: 0x4, value: 42}

  - write: {bar: 0, offset: 0x8, value: 100}
  - check: {signal: card.expired, value: 0}
  - poll: {bar: 0, offset: 0xc, value: 1}
    within: 10us

  - reset
  - read: {bar: 0, offset: 0x4, value: 0}
