maker: Hukseflux
model: SR05, SR20-D2
kind: irradiance
sourcing: two sources agree on the addresses
sources: [Hukseflux SR05 manual, Campbell Scientific SR05 and SR20-D2 manuals]
serial: 19200 8E1
max_registers: 5
points:
  irradiance: {address: 2, type: int32, unit: W/m2, scale_register: {address: 8, means: divisor, default: 100}}
  t_body: {address: 6, type: int16, unit: degC, scale_register: {address: 9, means: divisor, default: 100}}
identity:
  model: {address: 32, type: text, length: 8}
  serial: {address: 40}
match:
  - {address: 8, one_of: 100}
  - {address: 9, one_of: 100}
