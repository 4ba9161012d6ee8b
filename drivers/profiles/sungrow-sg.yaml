maker: Sungrow
model: SG string inverters
kind: inverter
sourcing: two sources agree; one for states and sentinels
sources: [bohdan-s/SunGather, evcc-io/evcc, nymea/nymea-plugins-modbus]
notes:
  - Older firmware in the WiNet-S dongle leaves out some registers.
port: 502
serial: 9600 8N1
delay: 100 ms
table: input
word_order: low_first
missing: {uint16: [0xFFFF, 0x7FFF], uint32: [0xFFFFFFFF, 0x7FFFFFFF], int32: 0x7FFFFFFF}
points:  # Sungrow's numbers less one
  power: {address: 5030, type: uint32, unit: W}
  energy: {address: 5003, type: uint32, unit: kWh}
  dc_power: {address: 5016, type: uint32, unit: W}
  voltage_l1: {address: 5018, type: uint16, scale: 0.1, unit: V}
  voltage_l2: {address: 5019, type: uint16, scale: 0.1, unit: V}
  voltage_l3: {address: 5020, type: uint16, scale: 0.1, unit: V}
  state: {address: 5037, type: uint16}
  grid_power: {address: 5082, type: int32, unit: W}
  grid_energy: {address: 5098, type: uint32, scale: 0.1, unit: kWh}
  grid_energy_reverse: {address: 5094, type: uint32, scale: 0.1, unit: kWh}
rules:
  - {point: state, one_of: [0x1400, 0x8000], zero: [power, dc_power]}  # standby, stopped
identity:
  serial: {address: 4989, type: text, length: 10}
