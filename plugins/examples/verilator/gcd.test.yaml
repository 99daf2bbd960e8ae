cards: [gcd_card.vhd]
plugins: [./gcd.so]
steps:
  # gcd(1071, 462) = 21
  - write: {bar: 0, offset: 0, value: 0x042f01ce}
  - poll: {bar: 0, offset: 0, mask: 0x80000000, value: 0}
  - read: {bar: 0, offset: 0, mask: 0xffff, value: 21}

  # gcd(1, 299) takes 301 edges of the block's clock: done rises after 6010 ns, in the
  # 201st PCI clock. The card's two flip-flops then add two clocks.
  - write: {bar: 0, offset: 0, value: 0x0001012b}
  - wait: 10us
  - read: {bar: 0, offset: 0, value: 0x00cb0001}
