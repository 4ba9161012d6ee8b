maker: Belimo
model: Energy Valve, version 4
kind: heat_meter
sourcing: two sources agree; one for volume and faults
sources: [nobrega8/mbmap-library, petermaerki/puenterswis_heizung_2023_git]
notes:
  - Cooling is negative power, and counts in energy_reverse.
port: 502
serial: 38400 8N2
word_order: low_first
missing: {uint16: 0xFFFF, uint32: 0xFFFFFFFF}
settings:
  valve_in:
    about: The pipe in which the valve is fitted. The external probe is in the other.
    choices:
      return:
        points:
          t_supply: &external {address: 19, type: int16, scale: 0.01, unit: degC, missing: 0xFFFF}
          t_return: &in_valve {address: 21, type: int16, scale: 0.01, unit: degC, missing: 0xFFFF}
      supply:
        points: {t_supply: *in_valve, t_return: *external}
points:
  _heating_power: {address: 33, type: uint32, unit: W}
  _cooling_power: {address: 27, type: uint32, unit: W}
  power: {sum: [_heating_power, -_cooling_power]}
  energy: {address: 71, type: uint32, unit: kWh}
  energy_reverse: {address: 65, type: uint32, unit: kWh}
  flow: {address: 7, type: uint16, scale: 0.01, unit: l/s}
  volume: {address: 59, type: uint32, scale: 0.01, unit: m3}
  error: {address: 104, type: uint16}
rules:
  - {point: error, any_bit: [7, 10], drop: [flow, power]}  # flow measurement, link to the sensor
  - {point: error, any_bit: [8, 9, 10], drop: [t_supply, t_return, power]}  # either probe
match:
  - {address: 3, one_of: 4}
