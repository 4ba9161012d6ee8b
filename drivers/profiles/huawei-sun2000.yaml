maker: Huawei
model: SUN2000, with its meter and battery
kind: inverter
sourcing: two sources agree; one for states and sentinels
sources: [wlcrs/huawei-solar-lib, evcc-io/evcc, nymea/nymea-plugins-modbus]
notes:
  - The unit id is 1 or 0, and the port 502 or 6607, depending on the firmware and the dongle.
  - "With no battery, add `hybrid: false`, and name the device itself as the field's electricity."
if_silent: Huawei answers as unit 1 or, over TCP, as unit 0, depending on the firmware and the dongle; try the other
port: 502
serial: 9600 8N1
hybrid: true
max_registers: 64
delay: 50 ms
connect_delay: 1 s
timeout: 5 s
missing: {uint16: 0xFFFF, uint32: 0xFFFFFFFF, int32: 0x7FFFFFFF}
points:
  power: {address: 32080, type: int32, unit: W}
  energy: {address: 32106, type: uint32, scale: 0.01, unit: kWh}
  dc_power: {address: 32064, type: int32, unit: W}
  dc_energy: {address: 32108, type: uint32, scale: 0.01, unit: kWh}
  frequency: {address: 32085, type: uint16, scale: 0.01, unit: Hz}
  state: {address: 32089, type: uint16, normal: 0x0200}
  error: {address: 32090, type: uint16}
  grid_power: {address: 37113, type: int32, scale: -1, unit: W}
  grid_energy: {address: 37121, type: int32, scale: 0.01, unit: kWh}
  grid_energy_reverse: {address: 37119, type: int32, scale: 0.01, unit: kWh, absolute: true}
  grid_power_l1: {address: 37132, type: int32, scale: -1, unit: W}
  grid_power_l2: {address: 37134, type: int32, scale: -1, unit: W}
  grid_power_l3: {address: 37136, type: int32, scale: -1, unit: W}
  grid_voltage_l1: {address: 37101, type: int32, scale: 0.1, unit: V}
  grid_voltage_l2: {address: 37103, type: int32, scale: 0.1, unit: V}
  grid_voltage_l3: {address: 37105, type: int32, scale: 0.1, unit: V}
  grid_current_l1: {address: 37107, type: int32, scale: 0.01, unit: A, absolute: true}
  grid_current_l2: {address: 37109, type: int32, scale: 0.01, unit: A, absolute: true}
  grid_current_l3: {address: 37111, type: int32, scale: 0.01, unit: A, absolute: true}
  battery_power: {address: 37765, type: int32, scale: -1, unit: W}
  battery_energy: {address: 37782, type: uint32, scale: 0.01, unit: kWh}
  battery_energy_reverse: {address: 37780, type: uint32, scale: 0.01, unit: kWh}
  battery_soc: {address: 37760, type: uint16, scale: 0.1, unit: "%"}
rules:
  - {point: state, one_of: [0, 1, 2, 3, 0xA000], zero_if_missing: [power, dc_power]}  # standby, no sun
identity:
  model: {address: 30000, type: text, length: 15}
  serial: {address: 30015, type: text, length: 10}
match:
  - {address: 30000, type: text, length: 15, starts_with: SUN2000}
