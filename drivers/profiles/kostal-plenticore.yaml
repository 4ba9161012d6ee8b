maker: Kostal
model: Plenticore
kind: inverter
sourcing: two sources agree; one for the PV counter
sources: [Kostal Modbus interface description, nymea/nymea-plugins-modbus, openWB/core]
notes:
  - "It takes one client only. With no battery, add `hybrid: false`."
unit_id: 71
port: 1502
hybrid: true
max_gap: 0
type: float32
word_order_register: {address: 5, codes: {0: low_first, 1: high_first}}
settings:
  sensor:
    about: Where the inverter's energy meter sits.
    choices:
      grid: {points: {grid_power: {address: 252, unit: W}}}
      house: {points: {load_power: {address: 252, unit: W}}}
      none: {}
points:
  power: {address: 172, unit: W}
  energy: {address: 320, unit: Wh}
  state: {address: 56, type: uint16, normal: 6}
  total_dc_power: {address: 100, unit: W}  # it may include the battery, so it is not the dc channel
  dc_energy: {address: 1056, unit: Wh}
  battery_power: {address: 582, type: int16, unit: W}
  battery_soc: {address: 514, type: uint16, unit: "%", valid: [0, 100]}
rules:
  - {point: state, one_of: [0, 10], zero_if_missing: power}  # off, standby
identity:
  serial: {address: 14, type: text, length: 8}
  model: {address: 768, type: text, length: 16}
match:
  - {address: 768, type: text, length: 5, starts_with: PLENTICORE}
