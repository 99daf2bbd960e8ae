description: The guest reads the capacitor as it charges and discharges. The console is the closed form, rounded.
kernel: ../../guests/built/adc.elf
console: ../../guests/src/adc.expected
cards: [adc]
timeout: 100ms
matrix:
  engine: [native, interp]
