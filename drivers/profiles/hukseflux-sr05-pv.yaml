extends: hukseflux-sr05
model: SR05-D1A3-PV
sourcing: one source
sources: [Hukseflux SR05 manual]
serial: null
points:
  irradiance: {address: 0x1002, type: int32, unit: W/m2, scale_register: {address: 0x1008, means: divisor, default: 100}}
  t_body: {address: 0x1006, type: int16, unit: degC, scale_register: {address: 0x1009, means: divisor, default: 100}}
identity:
  model: {address: 0x1020, type: text, length: 8}
  serial: {address: 0x1028}
match:
  - {address: 0x1008, one_of: 100}
  - {address: 0x1009, one_of: 100}
