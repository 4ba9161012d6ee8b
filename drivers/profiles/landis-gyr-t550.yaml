maker: Landis+Gyr
model: T550 (UH50) with the module WZU-485E-MOD
kind: heat_meter
sourcing: one source
sources: [WZU-485E-MOD manual]
notes:
  - It ships with unit id 0, which must be changed. A reply may hold the values of the request before.
  - The older edition of the manual has no sign on power and flow.
serial: 9600 8E1
min_poll: 10 s
max_gap: 1  # 10 and 11 are not documented, and a bad request gets silence, from which no hole is learnt
settings:  # register 13 holds the steps too, but the places of its bits are not confirmed
  word_order:
    about: Try both with `sunledger read`, and compare the energy with the display.
    choices:
      high_first: {word_order: high_first}
      low_first: {word_order: low_first}
  energy_step:
    about: What one count of register 14 is worth; compare `read --raw 14` with the display.
    choices:
      1kWh: {points: {energy: &a {unit: kWh}, energy_reverse: *a}}
      10kWh: {points: {energy: &b {unit: kWh, scale: 10}, energy_reverse: *b}}
      100kWh: {points: {energy: &c {unit: kWh, scale: 100}, energy_reverse: *c}}
      1MWh: {points: {energy: &d {unit: MWh}, energy_reverse: *d}}
      1MJ: {points: {energy: &e {unit: MJ}, energy_reverse: *e}}
      10MJ: {points: {energy: &f {unit: MJ, scale: 10}, energy_reverse: *f}}
      100MJ: {points: {energy: &g {unit: MJ, scale: 100}, energy_reverse: *g}}
      1GJ: {points: {energy: &h {unit: GJ}, energy_reverse: *h}}
  volume_step:
    about: What one count of register 16 is worth.
    choices:
      10l: {points: {volume: {scale: 10}}}
      1l: {points: {volume: {scale: 1}}}
      100l: {points: {volume: {scale: 100}}}
      1m3: {points: {volume: {scale: 1000}}}
points:
  power: {address: 6, type: int32, scale: 0.01, unit: kW}
  energy: {address: 14, type: uint32}
  energy_reverse: {address: 8, type: uint32}
  flow: {address: 4, type: int32, scale: 0.001, unit: m3/h}
  volume: {address: 16, type: uint32, unit: l}
  t_supply: {address: 1, type: int16, scale: 0.01, unit: degC}
  t_return: {address: 2, type: int16, scale: 0.01, unit: degC}
  error: {address: 12, type: uint16}
identity:
  serial: {address: 18, type: uint32}
