description: The guest tests the 16550A, and takes a line from the terminal by interrupt.
cards: [uart]
kernel: ../../guests/built/uart.elf
generics: {input: line.txt, prompt: something}
console: ../../guests/src/uart.expected
timeout: 1s
