maker: Carlo Gavazzi
model: EM24 with RS-485
kind: electricity_meter
sourcing: two sources agree
sources: [victronenergy/dbus-cgwacs, volkszaehler/mbmd, nobrega8/mbmap-library]
notes:
  - The EM24 with Ethernet keeps its counters elsewhere; use carlo-gavazzi-em24-e1. Some meters lack the export counter.
serial: 9600 8N1
max_registers: 11
type: int32
word_order: low_first
missing: {int16: 0x7FFF}
points:  # a high word of 0x7FFF means overflow
  power: {address: 0x28, scale: 0.1, unit: W, valid: &valid [-0x80000000, 0x7FFEFFFF]}
  energy: {address: 0x3E, scale: 0.1, unit: kWh, valid: *valid}
  energy_reverse: {address: 0x5C, scale: 0.1, unit: kWh, valid: *valid}
  power_l1: {address: 0x12, scale: 0.1, unit: W, valid: *valid}
  power_l2: {address: 0x14, scale: 0.1, unit: W, valid: *valid}
  power_l3: {address: 0x16, scale: 0.1, unit: W, valid: *valid}
  voltage_l1: {address: 0x00, scale: 0.1, unit: V, valid: *valid}
  voltage_l2: {address: 0x02, scale: 0.1, unit: V, valid: *valid}
  voltage_l3: {address: 0x04, scale: 0.1, unit: V, valid: *valid}
  current_l1: {address: 0x0C, scale: 0.001, unit: A, valid: *valid}
  current_l2: {address: 0x0E, scale: 0.001, unit: A, valid: *valid}
  current_l3: {address: 0x10, scale: 0.001, unit: A, valid: *valid}
  frequency: {address: 0x37, type: int16, scale: 0.1, unit: Hz}
  energy_l1: {address: 0x46, scale: 0.1, unit: kWh, valid: *valid, enabled: false}
  energy_l2: {address: 0x48, scale: 0.1, unit: kWh, valid: *valid, enabled: false}
  energy_l3: {address: 0x4A, scale: 0.1, unit: kWh, valid: *valid, enabled: false}
checks:
  - {address: 0x1101, one_of: 7, otherwise: "the meter is not set to application H, so export may count as import"}
identity:
  serial: {address: 0x1300, type: text, length: 7}
match:
  - {address: 0x000B, one_of: [71, 72, 73]}
