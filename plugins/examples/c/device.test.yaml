# "riser test" runs this: it plugs the device into a PC, and works it with no guest.
cards: [./device.so]
steps:
  - read: {config: 0, value: 0x5e511234}
  - write: {config: 4, size: 2, value: 6}  # memory space and bus mastering
  - write: {memory: 0x200000, value: 0xfa030201}
  - write: {bar: 0, offset: 0, value: 0x200000}
  - write: {bar: 0, offset: 4, value: 4}
  - read: {bar: 0, offset: 12, value: 0}
  - wait: 40ns
  - read: {bar: 0, offset: 12, value: 1}
  - read: {bar: 0, offset: 8, value: 256}
