extends: sunspec-meter
maker: Kostal
model: Smart Energy Meter
sourcing: two sources agree
unit_id: 71
match:
  - {address: 40004, type: text, length: 4, starts_with: Kostal}
