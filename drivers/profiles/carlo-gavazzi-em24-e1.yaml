extends: carlo-gavazzi-em24
model: EM24-E1 with Ethernet
notes: []
port: 502
serial: null
max_registers: 50
points:
  energy: {address: 0x34, scale: 0.1, unit: kWh, valid: &valid [-0x80000000, 0x7FFEFFFF]}
  energy_reverse: {address: 0x4E, scale: 0.1, unit: kWh, valid: *valid}
  frequency: {address: 0x33, type: int16, scale: 0.1, unit: Hz}
  energy_l1: {address: 0x40, scale: 0.1, unit: kWh, valid: *valid, enabled: false}
  energy_l2: {address: 0x42, scale: 0.1, unit: kWh, valid: *valid, enabled: false}
  energy_l3: {address: 0x44, scale: 0.1, unit: kWh, valid: *valid, enabled: false}
checks:
  - {address: 0xA000, one_of: 7, otherwise: "the meter is not set to application H, so export may count as import"}
identity:
  serial: {address: 0x5000, type: text, length: 7}
match:
  - {address: 0x000B, one_of: [1648, 1649, 1650, 1651, 1652, 1653]}
