maker: Eastron
model: SDM120
kind: electricity_meter
sourcing: two sources agree
sources: [volkszaehler/mbmd, nmakel/sdm_modbus, Eastron SDM120 Modbus protocol]
notes:
  - Older meters ship at 2400 baud, newer ones at 9600. The manual gives both no and even parity.
max_registers: 80
delay: 100 ms
table: input
type: float32
points:
  power: {address: 12, unit: W}
  energy: {address: 72, unit: kWh}
  energy_reverse: {address: 74, unit: kWh}
  voltage_l1: {address: 0, unit: V}
  current_l1: {address: 6, unit: A}
  frequency: {address: 70, unit: Hz}
identity:
  serial: {table: holding, address: 0xFC00, type: uint32}
match:
  - {table: holding, address: 0xFC02, one_of: 0x0020}
