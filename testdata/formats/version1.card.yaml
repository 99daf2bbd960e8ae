# A card description of version 1. The snapshot beside it is made of these files, so they never change.
version: 1
name: timer
sources: [version1.card.vhd]
top: timer
slot: 4
