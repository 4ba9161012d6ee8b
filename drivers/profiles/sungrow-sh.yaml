extends: sungrow-sg
model: SH hybrid inverters
sourcing: two sources agree; one for battery power and the output counter
sources: [mkaiser/Sungrow-SHx-Inverter-Modbus-Home-Assistant, bohdan-s/SunGather, evcc-io/evcc]
notes:
  - Older firmware leaves out some registers. If battery_power stays missing or 0, update it.
hybrid: true
points:
  power: {address: 13033, type: int32, unit: W}
  energy: {address: 5003, type: uint32, scale: 0.1, unit: kWh}
  dc_energy: {address: 13002, type: uint32, scale: 0.1, unit: kWh}
  state: {address: 12999, type: uint16, normal: 0x0040}
  load_power: {address: 13007, type: int32, unit: W}
  grid_power: {address: 13009, type: int32, scale: -1, unit: W}
  grid_energy: {address: 13036, type: uint32, scale: 0.1, unit: kWh}
  grid_energy_reverse: {address: 13045, type: uint32, scale: 0.1, unit: kWh}
  battery_power: {address: 5213, type: int32, unit: W}  # the sources differ on the sign at 13021
  battery_energy: {address: 13026, type: uint32, scale: 0.1, unit: kWh}
  battery_energy_reverse: {address: 13040, type: uint32, scale: 0.1, unit: kWh}
  battery_soc: {address: 13022, type: uint16, scale: 0.1, unit: "%"}
rules:
  - {point: state, one_of: [0x0008, 0x0002], zero_if_missing: [power, dc_power]}  # standby, stopped
