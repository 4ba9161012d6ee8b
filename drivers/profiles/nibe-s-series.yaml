maker: NIBE
model: S series
kind: heat_pump
sourcing: two sources on power, electricity and word order; the rest one
sources: [yozik04/nibe, evcc-io/evcc]
notes:
  - Switch Modbus on in menu 7.5.9. Models differ, and a point that yours lacks is left out.
  - heat_energy and energy are the unit's totals.
port: 502
merge: false  # longer reads are said to come back in reverse
table: input
word_order: low_first
missing: {int16: 0x8000, uint32: 0xFFFFFFFF}
settings:
  power_register:
    about: The S1155 and S1156 families also have the electric power at 2166, in whole watts.
    default: "2305"
    choices:
      "2305": {}
      "2166": {points: {power: {address: 2166, type: uint32, unit: W}}}
points:
  power: {address: 2305, type: uint32, scale: 10, unit: W}
  energy: {address: 3823, type: uint32, scale: 0.1, unit: kWh}
  heat_energy: {address: 3821, type: uint32, scale: 0.1, unit: kWh}
  backup_power: {address: 1027, type: int16, scale: 0.01, unit: kW}
  hot_water_energy: {address: 1575, type: uint32, scale: 0.1, unit: kWh}
  space_heating_energy: {address: 1577, type: uint32, scale: 0.1, unit: kWh}
  _compressor_water: {address: 1583, type: uint32, scale: 0.1, unit: kWh}
  _compressor_heating: {address: 1585, type: uint32, scale: 0.1, unit: kWh}
  compressor_heat_energy: {sum: [_compressor_water, _compressor_heating]}
  t_outdoor: {address: 1, type: int16, scale: 0.1, unit: degC}
  t_supply: {address: 5, type: int16, scale: 0.1, unit: degC}
  t_return: {address: 7, type: int16, scale: 0.1, unit: degC}
  t_hot_water: {address: 8, type: int16, scale: 0.1, unit: degC}
  t_hot_water_charging: {address: 9, type: int16, scale: 0.1, unit: degC}
  flow: {address: 40, type: int16, scale: 0.1, unit: l/min}
  state: {address: 1028, type: uint16, mask: 0xFF, missing: [0xFF, 0xFFFF], normal: 30}
  cooling: {when: {point: state, one_of: 60}}
  error: {address: 1975, type: int16}
