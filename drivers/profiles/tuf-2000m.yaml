maker: TUF
model: 2000M clamp-on meter
kind: heat_meter
sourcing: two sources agree; one for the counters' multipliers and units
sources: [TUF-2000 manual, ut2405/TUF2000M]
notes:
  - Set it to Modbus RTU; it also speaks Modbus ASCII.
serial: 9600 8N1
type: float32
word_order: low_first
points:  # the manual's numbers less one; a counter is a whole part and a fraction
  power: {address: 2, unit: GJ/h}
  flow: {address: 0, unit: m3/h}
  t_supply: {address: 32, unit: degC}
  t_return: {address: 34, unit: degC}
  error: {address: 71, type: uint16}
  signal_quality: {address: 91, type: uint16, mask: 0xFF, normal: 85}
  _whole: &energy
    address: 16
    type: int32
    scale_register: {address: 1439, plus: -4, valid: [0, 10]}
    unit_register: {address: 1440, codes: {2: kWh, 0: GJ, 1: kcal, 3: BTU}}
  _fraction: {<<: *energy, address: 18, type: float32}
  _reverse_whole: {<<: *energy, address: 20, absolute: true}
  _reverse_fraction: {<<: *energy, address: 22, type: float32, absolute: true}
  _volume_whole: &volume
    address: 8
    type: int32
    scale_register: {address: 1438, plus: -3, valid: [0, 7]}
    unit_register: {address: 1437, codes: {0: m3, 1: l}}
  _volume_fraction: {<<: *volume, address: 10, type: float32}
  energy: {sum: [_whole, _fraction]}
  energy_reverse: {sum: [_reverse_whole, _reverse_fraction]}
  volume: {sum: [_volume_whole, _volume_fraction]}
rules:
  - {point: error, any_bit: [0, 3, 4], drop: [flow, power]}  # no signal, empty pipe, hardware
  - {point: error, any_bit: 12, drop: [t_supply, t_return, power]}  # temperature circuit
