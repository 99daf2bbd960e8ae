# Settings for the commands that are run in this folder. Each flag is a key.
# A test names its own machine, so that it runs the same from anywhere.
cards: [card.vhd]
kernel: guest.elf
timeout: 1s
