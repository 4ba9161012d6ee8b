maker: Eastron
model: SDM630
kind: electricity_meter
sourcing: two sources agree
sources: [volkszaehler/mbmd, openWB/core, nmakel/sdm_modbus]
notes:
  - Wired with three wires, it shows 0 for the phase voltages and phase powers.
serial: 9600 8N1
max_registers: 80
max_gap: 40
delay: 100 ms
table: input
type: float32
points:
  power: {address: 52, unit: W}
  energy: {address: 72, unit: kWh}
  energy_reverse: {address: 74, unit: kWh}
  power_l1: {address: 12, unit: W}
  power_l2: {address: 14, unit: W}
  power_l3: {address: 16, unit: W}
  voltage_l1: {address: 0, unit: V}
  voltage_l2: {address: 2, unit: V}
  voltage_l3: {address: 4, unit: V}
  current_l1: {address: 6, unit: A}
  current_l2: {address: 8, unit: A}
  current_l3: {address: 10, unit: A}
  frequency: {address: 70, unit: Hz}
  energy_l1: {address: 346, unit: kWh, enabled: false}
  energy_l2: {address: 348, unit: kWh, enabled: false}
  energy_l3: {address: 350, unit: kWh, enabled: false}
  energy_reverse_l1: {address: 352, unit: kWh, enabled: false}
  energy_reverse_l2: {address: 354, unit: kWh, enabled: false}
  energy_reverse_l3: {address: 356, unit: kWh, enabled: false}
identity:
  serial: {table: holding, address: 0xFC00, type: uint32}
