# Riga, a detached house (technology package 2): PVT feeds the source of a gas-driven heat pump. This example uses
# every protocol; its serial ports and 1-Wire files appear under run/, beside this file.
# The technologies and the boundary are those of SunHorizon deliverable D2.4, tables 3, 33 and 34. Every size, price,
# collector parameter and meter is invented.
site: {id: riga, timezone: Europe/Riga, latitude: 56.96, longitude: 24.01, t_ambient: controller.outdoor}

devices:
  inverter:    {url: "modbus-tcp://127.0.0.1:15181", profile: sunspec}
  main:        {url: "modbus-rtu:run/rs485?baud=9600&parity=N", unit_id: 1, profile: eastron-sdm630}
  hp_power:    {url: "modbus-rtu:run/rs485?baud=9600&parity=N", unit_id: 2, profile: eastron-sdm120}
  sky:         {url: "modbus-rtu-tcp://127.0.0.1:15182", profile: kipp-zonen-smp}
  hp_heat:     {url: "mbus:run/mbus?baud=2400&parity=N", unit_id: 5, poll: 10s}
  direct_heat: {url: "mbus-tcp://127.0.0.1:15183", unit_id: 6, poll: 10s}
  room_heat:   {url: "mbus-tcp://127.0.0.1:15183", unit_id: 7, poll: 10s}
  tap_heat:    {url: "mbus-tcp://127.0.0.1:15183", unit_id: 8, poll: 10s}
  controller:
    url: opc.tcp://127.0.0.1:15184
    points:
      outdoor:    {node: "ns=2;s=Outdoor", unit: degC}
      solar_flow: {node: "ns=2;s=Solar.Flow", unit: l/min}
      solar_out:  {node: "ns=2;s=Solar.Out", unit: degC}
      solar_in:   {node: "ns=2;s=Solar.In", unit: degC}
      gas_flow:   {node: "ns=2;s=Gas.Flow", unit: m3/h}
      gas_volume: {node: "ns=2;s=Gas.Total", unit: m3}
  pump_power:
    url: mqtt://127.0.0.1:15185
    kind: electricity_meter
    topic: tele/pumps/SENSOR
    points:
      power:  {path: ENERGY.Power, unit: W}
      energy: {path: ENERGY.Total, unit: kWh}
  probes:
    url: w1:run/w1
    points:
      top:    {id: 28-0316a2795eff}
      bottom: {id: 28-0316a27a10c4}
      room:   {id: 28-0316a27b6d21}

plant:
  roof:  # unglazed PVT; its heat goes to the tank when it is warm enough, else to the heat pump's source
    type: pvt
    area: 26.6
    rated_power: 4.48 kW
    tilt: 35
    azimuth: 180
    irradiance: sky
    t_ambient: controller.outdoor
    electricity: inverter
    electricity_dc: inverter.dc
    heat:
      flow: controller.solar_flow
      t_supply: controller.solar_out
      t_return: controller.solar_in
      fluid: {glycol: propylene, fraction: 0.4}
    heat_direct: direct_heat
    collector: {eta0_hem: 0.55, a1: 10.8, a5: 15000, beta: -0.36 %/K, derate: 0.97}
  hp:  # gas-driven
    type: heat_pump
    source: solar
    rated_power: 12 kW
    carrier: natural_gas
    fuel: controller.gas
    heating_value: 10.5 kWh/m3
    electricity: hp_power
    heat: hp_heat
  tank: {type: tank, t_top: probes.top, t_bottom: probes.bottom}
  heating: {type: heat_use, purpose: space_heating, heat: room_heat}
  taps: {type: heat_use, purpose: hot_water, heat: tap_heat}
  pumps: {type: load, part: system, electricity: pump_power}
  mains: {type: grid, electricity: main}
  rooms: {type: room, temperature: probes.room}

assessment:
  prices: {currency: EUR, electricity: 0.28, feed_in: 0.08, natural_gas: 0.11}
  baseline: {reference: {carrier: natural_gas, efficiency: 0.8}, maintenance: 250}
  investment: {capex: 29000, maintenance: 250, discount_rate: 3 %, years: 25}
  targets: sunhorizon

web: {listen: "127.0.0.1:15188"}
simulation: {heat_load: 8 kW}
