description: The host's wait states and bursts change no result.
cards: [edu]
kernel: ../../guests/built/edu.elf
console: ../../guests/src/edu.expected
timeout: 10ms
matrix:
  wait-states: [3, 7]
  bursts: [false, true]
