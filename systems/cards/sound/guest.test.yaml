description: The guest tests the registers and plays its tune.
cards: [sound]
kernel: ../../guests/built/sound.elf
console: ../../guests/src/sound.expected
timeout: 5s
matrix:
  generics: {level: [native, rtl]}
