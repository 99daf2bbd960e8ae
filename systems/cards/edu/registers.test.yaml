description: Registers, the interrupt and DMA in both directions, with no guest.
timeout: 10ms
matrix:
  cards: [edu, edu-native]
steps:
  - read: {config: 0x00, value: 0x11e81234}
  - write: {config: 0x04, size: 2, value: 6}
  - read: {bar: 0, offset: 0x00, value: 0x010000ed}
  - write: {bar: 0, offset: 0x04, value: 0x0f0f1234}
  - read: {bar: 0, offset: 0x04, value: 0xf0f0edcb}

  - write: {bar: 0, offset: 0x08, value: 10}
  - poll: {bar: 0, offset: 0x20, value: 0, mask: 1}
  - read: {bar: 0, offset: 0x08, value: 3628800}

  # Bit 3 of the status register follows INTA#.
  - write: {bar: 0, offset: 0x60, value: 0x50}
  - read: {bar: 0, offset: 0x24, value: 0x50}
  - read: {config: 0x06, size: 2, value: 8, mask: 8}
  - write: {bar: 0, offset: 0x64, value: 0x50}
  - read: {bar: 0, offset: 0x24, value: 0}
  - read: {config: 0x06, size: 2, value: 0, mask: 8}

  # Five bytes from an odd address to the buffer, and back to another.
  - write: {memory: 0x200000, size: 8, value: 0x8877665544332211}
  - write: {bar: 0, offset: 0x80, value: 0x200001}
  - write: {bar: 0, offset: 0x88, value: 0x40000}
  - write: {bar: 0, offset: 0x90, value: 5}
  - write: {bar: 0, offset: 0x98, value: 1}
  - poll: {bar: 0, offset: 0x98, value: 0, mask: 1}
  - write: {bar: 0, offset: 0x80, value: 0x40000}
  - write: {bar: 0, offset: 0x88, value: 0x300002}
  - write: {bar: 0, offset: 0x98, value: 7}
  - poll: {bar: 0, offset: 0x24, value: 0x100}
  - read: {memory: 0x300000, size: 8, value: 0x0066554433220000}

  - reset
  - read: {bar: 0, offset: 0x24, value: 0}
