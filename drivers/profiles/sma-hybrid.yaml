extends: sma-inverter
model: Smart Energy hybrids
notes:
  - Switch the TCP server on first. The grid channel needs an SMA meter.
  - There is no pv_energy, since no known counter holds PV alone.
hybrid: true
points:
  _battery_charge_power: {address: 31393, type: uint32, unit: W}
  _battery_discharge_power: {address: 31395, type: uint32, unit: W}
  battery_power: {sum: [_battery_discharge_power, -_battery_charge_power]}
  battery_energy: {address: 31401, type: uint64, unit: Wh}
  battery_energy_reverse: {address: 31397, type: uint64, unit: Wh}
  battery_soc: {address: 30845, type: uint32, unit: "%"}
  # Only two inputs are known, and some models have three. So PV is the output less the battery.
  dc_power: null
checks: []
match:
  - {address: 30051, type: uint32, one_of: [8009, 8007, 8001]}
  - {address: 30845, type: uint32, none_of: 0xFFFFFFFF}
