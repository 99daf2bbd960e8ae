# A test file of version 1, with its recorded result of version 1 beside it.
version: 1
description: Memory holds what is written to it.
tags: [sample]
timeout: 1ms
wall-timeout: 1min
matrix:
  memory: [16]
steps:
  - write: {memory: 0x200000, value: 0x12345678}
  - read: {memory: 0x200002, size: 2, value: 0x1234}
exit: 0
