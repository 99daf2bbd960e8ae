version: 1
sources: [load.vhd]
generics: {style: crystal}
clocks: {crystal: 48MHz}
