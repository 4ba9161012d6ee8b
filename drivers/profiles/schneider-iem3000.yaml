maker: Schneider Electric
model: iEM3000 series
kind: electricity_meter
sourcing: two sources agree
sources: [volkszaehler/mbmd, Gaudi111/iem3155_esphome, Schneider manual DOCA0005EN]
notes:
  - The factory serial settings are not known; one driver uses 19200 8E1. The iEM3150, 3250 and 3350 count no export.
type: float32
missing: {int64: [0x8000000000000000, -1]}  # neither is an energy
points:  # the manual's numbers less one
  power: {address: 3059, unit: kW}
  energy: {address: 3203, type: int64, unit: Wh}
  energy_reverse: {address: 3207, type: int64, unit: Wh}
  power_l1: {address: 3053, unit: kW}
  power_l2: {address: 3055, unit: kW}
  power_l3: {address: 3057, unit: kW}
  voltage_l1: {address: 3027, unit: V}
  voltage_l2: {address: 3029, unit: V}
  voltage_l3: {address: 3031, unit: V}
  current_l1: {address: 2999, unit: A}
  current_l2: {address: 3001, unit: A}
  current_l3: {address: 3003, unit: A}
  frequency: {address: 3109, unit: Hz}
identity:
  model: {address: 49, type: text, length: 20}
  serial: {address: 129, type: uint32}
match:
  - {address: 49, type: text, length: 2, starts_with: iEM3}
