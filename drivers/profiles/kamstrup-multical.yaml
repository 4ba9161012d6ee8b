maker: Kamstrup
model: MULTICAL 403, 603, 803
kind: heat_meter
sourcing: two sources agree on the values; one for the unit codes and word order
sources: [Kamstrup data sheet 58101758, notes on a working MULTICAL 403]
notes:
  - For the modules HC-003-67 and HC-003-82 with the default datagram 300. Compare t_supply and t_return with the display.
  - The unit id is the customer number's last three digits; the last two if that exceeds 247; 247 for 000.
  - "The code for GJ is not known. On such a meter add `points: {energy: {unit: GJ}, energy_reverse: {unit: GJ}}`."
  - energy_reverse is the cooling energy E3. One known installation runs at 19200 8E1.
port: 502
table: input
type: float32
missing: {float32: 0x4F800000}
points:
  power: {address: 4, unit_register: {address: 84, codes: {22: kW, 21: W, 23: MW}}}
  energy: {address: 20, unit_register: {address: 92, codes: &energy {2: kWh, 1: Wh, 3: MWh, 4: GWh}}}
  energy_reverse: {address: 24, unit_register: {address: 94, codes: *energy}}
  flow: {address: 0, unit_register: {address: 82, codes: {41: l/h, 42: m3/h}}}
  volume: {address: 52, unit_register: {address: 108, codes: {40: m3, 39: l}}}
  t_supply: {address: 6, unit_register: {address: 85, codes: {37: degC}}}
  t_return: {address: 8, unit_register: {address: 86, codes: {37: degC}}}
match:  # the unit codes of t1 and t2
  - {address: 85, one_of: 37}
  - {address: 86, one_of: 37}
