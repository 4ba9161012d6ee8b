maker: Growatt
model: MAX, MID, MAC TL3-X
kind: inverter
sourcing: two sources agree
sources: [Growatt Modbus RTU protocol II V1.24, evcc-io/evcc, openWB/core]
notes:
  - For protocol II, not for V3.05 or V3.14.
serial: 9600 8N1
delay: 1 s
max_gap: 60
table: input
type: uint32
points:
  power: {address: 35, scale: 0.1, unit: W}
  energy: {address: 55, scale: 0.1, unit: kWh}
  dc_power: {address: 1, scale: 0.1, unit: W}
  dc_energy: {address: 91, scale: 0.1, unit: kWh}
  state: {address: 0, type: uint16, normal: 1}
rules:
  - {point: state, one_of: 0, zero_if_missing: [power, dc_power]}  # waiting
