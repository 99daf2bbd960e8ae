description: Guests print on both cards what they print on QEMU's.
timeout: 10ms
matrix:
  - {name: intx, cards: edu, kernel: ../../guests/built/edu.elf, console: ../../guests/src/edu.expected}
  - {name: intx-native, cards: edu-native, kernel: ../../guests/built/edu.elf, console: ../../guests/src/edu.expected}
  - {name: msi, cards: edu, kernel: ../../guests/built/msi.elf, console: ../../guests/src/msi.expected}
  - {name: msi-native, cards: edu-native, kernel: ../../guests/built/msi.elf, console: ../../guests/src/msi.expected}
