maker: Janitza
model: UMG 96RM
kind: electricity_meter
sourcing: two sources agree
sources: [OpenEMS/openems, volkszaehler/mbmd, openWB/core]
notes:
  - The counters are 32-bit floats in Wh, so above 16.8 MWh they move in steps of more than 1 Wh.
port: 502
serial: 115200 8N2
type: float32
points:
  power: {address: 19026, unit: W}
  energy: {address: 19068, unit: Wh}
  energy_reverse: {address: 19076, unit: Wh}
  power_l1: {address: 19020, unit: W}
  power_l2: {address: 19022, unit: W}
  power_l3: {address: 19024, unit: W}
  voltage_l1: {address: 19000, unit: V}
  voltage_l2: {address: 19002, unit: V}
  voltage_l3: {address: 19004, unit: V}
  current_l1: {address: 19012, unit: A}
  current_l2: {address: 19014, unit: A}
  current_l3: {address: 19016, unit: A}
  frequency: {address: 19050, unit: Hz}
identity:
  serial: {address: 754, type: uint32}
