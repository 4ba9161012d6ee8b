maker: Lambda
model: EU-L, the first heat pump
kind: heat_pump
sourcing: two sources on electricity; the rest one
sources: [GuidoJeuken-6512/lambda_heat_pumps, evcc-io/evcc]
port: 502
settings:
  word_order:
    about: Said to be high_first below firmware 1.1.3 and low_first from then on; compare the energy with the display.
    choices:
      low_first: {word_order: low_first}
      high_first: {word_order: high_first}
points:
  power: {address: 1012, type: int16, unit: W}
  energy: {address: 1020, type: int32, unit: Wh}
  heat_power: {address: 1011, type: int16, scale: 0.1, unit: kW}
  heat_energy: {address: 1022, type: int32, unit: Wh}
  t_supply: {address: 1004, type: int16, scale: 0.01, unit: degC}
  t_return: {address: 1005, type: int16, scale: 0.01, unit: degC}
  state: {address: 1003, type: uint16}
  error: {address: 1001, type: int16}
