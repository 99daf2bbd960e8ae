version: 1
name: adapter
sources: [split.vhd, ../timer.vhd]
std: 93
top: split
slot: 9
settle: 10us
generics: {grade: fast, serial: 0xbeef, delay: 5ns}
pins:
  rst_n: not reset
  idsel: pcii.idsel
  frame_n: pcii.frame
  irdy_n: {in: pcii.irdy}
  cbe_n: pcii.cbe
  ad: {in: pcii.ad, out: pcio.ad, enable: pcio.ad_en}
  devsel_n: {out: pcio.devsel, enable: not pcio.control_t}
  trdy_n: {out: pcio.trdy, enable: not pcio.control_t}
  inta_n: {enable: irq}
clocks: {xclk: 50MHz}
tie:
  mode: 0x5a
  pcii.straps(2 downto 1): "11"
components:
  - entity: inverter
    ports: {a: gpio(0), y: back}
