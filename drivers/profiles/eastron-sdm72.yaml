maker: Eastron
model: SDM72, first version (totals only)
kind: electricity_meter
sourcing: two sources agree
sources: [volkszaehler/mbmd, Eastron SDM72D-M Modbus protocol]
serial: 9600 8N1
max_registers: 10  # some take no more
delay: 100 ms
table: input
type: float32
points:
  power: {address: 52, unit: W}
  energy: {address: 72, unit: kWh}
  energy_reverse: {address: 74, unit: kWh}
identity:
  serial: {table: holding, address: 0xFC00, type: uint32}
