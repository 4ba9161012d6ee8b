maker: Kipp & Zonen
model: SMP series
kind: irradiance
sourcing: two sources agree
sources: [Kipp & Zonen SMP manual, cstbox/ext-knz]
serial: 19200 8E1
table: input
points:
  irradiance:
    address: 5
    type: int16
    unit: W/m2
    scale_register: {address: 4, means: negative_exponent, valid: [-1, 2]}
  t_body: {address: 8, type: int16, scale: 0.1, unit: degC}
  supply_voltage: {address: 9, type: int16, scale: 0.1, unit: V}
  state: {address: 2, type: uint16, normal: 1}
  error: {address: 3, type: uint16}
rules:
  - {point: state, one_of: 5, drop: irradiance}  # error mode
  - {point: error, any_bit: [0, 1, 2, 3, 4, 6], drop: irradiance}  # signal, range, general, ADC, calibration
