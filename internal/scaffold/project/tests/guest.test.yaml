# The guest drives the card. After a change to its source, run "make test".
kernel: ../guest.elf
cards: [../card.vhd]
timeout: 10ms
steps:
  - expect: "sum 000013ba"
  - expect: "the timer interrupted"
exit: 0
