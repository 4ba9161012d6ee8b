maker: Shelly
model: Pro 3EM
kind: electricity_meter
sourcing: two sources agree; the sign is from public programs that read it
sources: [nobrega8/mbmap-library, victronenergy/dbus-modbus-client]
notes:
  - Switch Modbus on first. This is the three-phase layout.
  - "Import is taken as positive. If the power is negative while the site draws from the grid, add `invert: true`."
port: 502
table: input
type: float32
word_order: low_first
points:
  power: {address: 1013, unit: W}
  energy: {address: 1162, unit: Wh}
  energy_reverse: {address: 1164, unit: Wh}
  power_l1: {address: 1024, unit: W}
  power_l2: {address: 1044, unit: W}
  power_l3: {address: 1064, unit: W}
  voltage_l1: {address: 1020, unit: V}
  voltage_l2: {address: 1040, unit: V}
  voltage_l3: {address: 1060, unit: V}
  current_l1: {address: 1022, unit: A}
  current_l2: {address: 1042, unit: A}
  current_l3: {address: 1062, unit: A}
  frequency: {address: 1033, unit: Hz}
  energy_l1: {address: 1182, unit: Wh, enabled: false}
  energy_l2: {address: 1202, unit: Wh, enabled: false}
  energy_l3: {address: 1222, unit: Wh, enabled: false}
  energy_reverse_l1: {address: 1184, unit: Wh, enabled: false}
  energy_reverse_l2: {address: 1204, unit: Wh, enabled: false}
  energy_reverse_l3: {address: 1224, unit: Wh, enabled: false}
identity:
  serial: {address: 0, type: text, length: 6, byte_order: low_first}
  model: {address: 6, type: text, length: 10, byte_order: low_first}
match:
  - {address: 6, type: text, length: 10, byte_order: low_first, starts_with: SPEM-003}
