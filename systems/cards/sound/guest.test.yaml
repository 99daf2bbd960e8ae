description: The guest tests the registers and plays its tune.
kernel: ../../guests/built/sound.elf
console: ../../guests/src/sound.expected
timeout: 5s
matrix:
  - {cards: sound, generics: {level: native}}
  - {cards: sound, generics: {level: rtl}}
  - {cards: sound-native}
