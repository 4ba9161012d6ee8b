maker: SMA
model: Sunny Boy, Sunny Tripower, with no battery
kind: inverter
sourcing: two sources agree
sources: [SMA Modbus technical information, evcc-io/evcc, nymea/nymea-plugins-modbus, openWB/core]
notes:
  - Switch the TCP server on first. dc_power is that of inputs 1 and 2. The grid channel needs an SMA meter.
  - SMA asks for at most five values at a time, so phase values are off until you enable them.
unit_id: 3
port: 502
min_poll: 10 s
max_gap: 0
missing: {int32: 0x80000000, uint32: [0xFFFFFFFF, 0x00FFFFFD], uint64: 0xFFFFFFFFFFFFFFFF}
points:
  power: {address: 30775, type: int32, unit: W}
  energy: {address: 30513, type: uint64, unit: Wh}
  state: {address: 30201, type: uint32, normal: 307}
  _input1_power: {address: 30773, type: int32, unit: W}
  _input2_power: {address: 30961, type: int32, unit: W}
  dc_power: {sum: [_input1_power, _input2_power], partial: true}
  _import_power: {address: 30865, type: int32, unit: W}
  _export_power: {address: 30867, type: int32, unit: W}
  grid_power: {sum: [_import_power, -_export_power]}
  grid_energy: {address: 30581, type: uint32, unit: Wh, missing: 0xFFFFFFFF}
  grid_energy_reverse: {address: 30583, type: uint32, unit: Wh, missing: 0xFFFFFFFF}
  power_l1: {address: 30777, type: int32, unit: W, enabled: false}
  power_l2: {address: 30779, type: int32, unit: W, enabled: false}
  power_l3: {address: 30781, type: int32, unit: W, enabled: false}
  voltage_l1: {address: 30783, type: uint32, scale: 0.01, unit: V, enabled: false}
  voltage_l2: {address: 30785, type: uint32, scale: 0.01, unit: V, enabled: false}
  voltage_l3: {address: 30787, type: uint32, scale: 0.01, unit: V, enabled: false}
  current_l1: {address: 30977, type: int32, scale: 0.001, unit: A, enabled: false}
  current_l2: {address: 30979, type: int32, scale: 0.001, unit: A, enabled: false}
  current_l3: {address: 30981, type: int32, scale: 0.001, unit: A, enabled: false}
  frequency: {address: 30803, type: uint32, scale: 0.01, unit: Hz, enabled: false}
rules:
  - {point: state, one_of: 303, zero: [power, dc_power]}  # off
checks:
  - {address: 30845, type: uint32, one_of: [0xFFFFFFFF, 0], fatal: true, otherwise: "it has a battery; use sma-hybrid"}
identity:
  serial: {address: 30057, type: uint32}
match:
  - {address: 30051, type: uint32, one_of: 8001}
