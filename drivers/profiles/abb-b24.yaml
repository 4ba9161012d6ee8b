extends: abb-b23
model: B24
match:
  - {address: 0x8960, type: text, length: 2, starts_with: B24}
