maker: ABB
model: B23
kind: electricity_meter
sourcing: two sources agree
sources: [volkszaehler/mbmd, victronenergy/dbus-modbus-client, openWB/core]
notes:
  - The factory serial settings are not known; the display shows them. Some variants have no export counter.
missing: {uint16: 0xFFFF, uint32: 0xFFFFFFFF, uint64: 0xFFFFFFFFFFFFFFFF, int32: 0x7FFFFFFF}
points:
  power: {address: 0x5B14, type: int32, scale: 0.01, unit: W}
  energy: {address: 0x5000, type: uint64, scale: 0.01, unit: kWh}
  energy_reverse: {address: 0x5004, type: uint64, scale: 0.01, unit: kWh}
  power_l1: {address: 0x5B16, type: int32, scale: 0.01, unit: W}
  power_l2: {address: 0x5B18, type: int32, scale: 0.01, unit: W}
  power_l3: {address: 0x5B1A, type: int32, scale: 0.01, unit: W}
  voltage_l1: {address: 0x5B00, type: uint32, scale: 0.1, unit: V}
  voltage_l2: {address: 0x5B02, type: uint32, scale: 0.1, unit: V}
  voltage_l3: {address: 0x5B04, type: uint32, scale: 0.1, unit: V}
  current_l1: {address: 0x5B0C, type: uint32, scale: 0.01, unit: A}
  current_l2: {address: 0x5B0E, type: uint32, scale: 0.01, unit: A}
  current_l3: {address: 0x5B10, type: uint32, scale: 0.01, unit: A}
  frequency: {address: 0x5B2C, type: uint16, scale: 0.01, unit: Hz}
  energy_l1: {address: 0x5460, type: uint64, scale: 0.01, unit: kWh, enabled: false}
  energy_l2: {address: 0x5464, type: uint64, scale: 0.01, unit: kWh, enabled: false}
  energy_l3: {address: 0x5468, type: uint64, scale: 0.01, unit: kWh, enabled: false}
  energy_reverse_l1: {address: 0x546C, type: uint64, scale: 0.01, unit: kWh, enabled: false}
  energy_reverse_l2: {address: 0x5470, type: uint64, scale: 0.01, unit: kWh, enabled: false}
  energy_reverse_l3: {address: 0x5474, type: uint64, scale: 0.01, unit: kWh, enabled: false}
identity:
  serial: {address: 0x8900, type: uint32}
  firmware: {address: 0x8908, type: text, length: 8}
match:
  - {address: 0x8960, type: text, length: 2, starts_with: B23}
