extends: growatt-tl3-x
model: SPH, MIX
hybrid: true
points:
  _import_power: {address: 1021, scale: 0.1, unit: W}
  _export_power: {address: 1029, scale: 0.1, unit: W}
  grid_power: {sum: [_import_power, -_export_power]}
  grid_energy: {address: 1046, scale: 0.1, unit: kWh}
  grid_energy_reverse: {address: 1050, scale: 0.1, unit: kWh}
  _battery_discharge_power: {address: 1009, scale: 0.1, unit: W}
  _battery_charge_power: {address: 1011, scale: 0.1, unit: W}
  battery_power: {sum: [_battery_discharge_power, -_battery_charge_power]}
  battery_energy: {address: 1054, scale: 0.1, unit: kWh}
  battery_energy_reverse: {address: 1058, scale: 0.1, unit: kWh}
  battery_soc: {address: 1014, type: uint16, unit: "%"}
identity:
  serial: {table: holding, address: 23, type: text, length: 5}
