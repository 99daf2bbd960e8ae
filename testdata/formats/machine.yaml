# The run of version1.snapshot. Its guest is a Multiboot header and
#   mov ecx, 100000; loop $; xor eax, eax; out 0xf4, al
kernel: version1.guest.bin
cards: [version1.card.yaml]
memory: 16
inject: [{memory: 0x200000, bit: 1, flip: true, at: 60us}]
steps:
  - write: {bar: 0, offset: 12, value: 0x1234}
  - at: 70us
  - read: {bar: 0, offset: 12, value: 0x1234}
  - read: {memory: 0x200000, value: 2}
