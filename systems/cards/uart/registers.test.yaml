description: A byte goes round the loopback in the time that its bits take, with no guest.
cards: [uart]
timeout: 10ms
steps:
  - read: {config: 0x00, value: 0x00021b36}
  - read: {bar: 0, offset: 5, size: 1, value: 0x60} # LSR: nothing to send or to read

  # 115200 baud, 8N1, loopback.
  - write: {bar: 0, offset: 3, size: 1, value: 0x80}
  - write: {bar: 0, offset: 0, size: 1, value: 1}
  - write: {bar: 0, offset: 1, size: 1, value: 0}
  - write: {bar: 0, offset: 3, size: 1, value: 0x03}
  - write: {bar: 0, offset: 4, size: 1, value: 0x10}

  # Ten bits take 87 us.
  - write: {bar: 0, offset: 0, size: 1, value: 0x5a}
  - wait: 70us
  - read: {bar: 0, offset: 5, size: 1, value: 0, mask: 1}
  - poll: {bar: 0, offset: 5, size: 1, value: 1, mask: 1}
    within: 40us
  - read: {bar: 0, offset: 0, size: 1, value: 0x5a}
