extends: growatt-tl3-x
model: MIN TL-X, MIN TL-XH, MOD TL3-XH
notes:
  - "For protocol II. With no battery, add `hybrid: false`."
hybrid: true
max_gap: 50  # keeps the requests within Growatt's groups, which part at 3125
points:
  power: {address: 3023, scale: 0.1, unit: W}
  energy: {address: 3051, scale: 0.1, unit: kWh}
  dc_power: {address: 3001, scale: 0.1, unit: W}
  dc_energy: {address: 3053, scale: 0.1, unit: kWh}
  state: {address: 3000, type: uint16, mask: 0xFF, normal: 1}
  _import_power: {address: 3041, scale: 0.1, unit: W}
  _export_power: {address: 3043, scale: 0.1, unit: W}
  grid_power: {sum: [_import_power, -_export_power]}
  grid_energy: {address: 3069, scale: 0.1, unit: kWh}
  grid_energy_reverse: {address: 3073, scale: 0.1, unit: kWh}
  _battery_discharge_power: {address: 3178, scale: 0.1, unit: W}
  _battery_charge_power: {address: 3180, scale: 0.1, unit: W}
  battery_power: {sum: [_battery_discharge_power, -_battery_charge_power]}
  battery_energy: {address: 3127, scale: 0.1, unit: kWh}
  battery_energy_reverse: {address: 3131, scale: 0.1, unit: kWh}
  battery_soc: {address: 3171, type: uint16, unit: "%"}
identity:
  serial: {table: holding, address: 3001, type: text, length: 5}
