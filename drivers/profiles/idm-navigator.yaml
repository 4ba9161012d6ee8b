maker: iDM
model: heat pumps with Modbus TCP
kind: heat_pump
sourcing: two sources on power and buffer temperature; the rest one
sources: [nymea/nymea-plugins-modbus, evcc-io/evcc]
port: 502
max_gap: 0
type: float32
word_order: low_first
points:
  power: {address: 4122, unit: kW}
  space_heating_energy: {address: 1750, unit: kWh}
  hot_water_energy: {address: 1754, unit: kWh}
  heat_energy: {sum: [space_heating_energy, hot_water_energy]}
  cold_energy: {address: 1752, unit: kWh}
  t_outdoor: {address: 1000, unit: degC}
  t_buffer: {address: 1008, unit: degC}
  state: {address: 1090, type: uint16, normal: 1}
  cooling: {when: {point: state, one_of: 2}}
  error: {address: 1004, type: uint16}
