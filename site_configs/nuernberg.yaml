# Nürnberg, four flats (technology package 2): PVT feeds the source of a gas-driven heat pump.
# The technologies and the boundary are those of SunHorizon deliverable D2.4, tables 3, 33 and 34. Every size, price,
# collector parameter and meter is invented.
site: {id: nuernberg, timezone: Europe/Berlin, latitude: 49.45, longitude: 11.08, t_ambient: controller.outdoor}

devices:
  inverter:    {url: "modbus-tcp://127.0.0.1:15121", profile: sunspec}
  main:        {url: &bus "modbus-tcp://127.0.0.1:15120", unit_id: 1, profile: eastron-sdm630}
  sky:         {url: *bus, unit_id: 2, profile: kipp-zonen-smp}
  hp_power:    {url: *bus, unit_id: 3, profile: eastron-sdm120}
  pump_power:  {url: *bus, unit_id: 4, profile: eastron-sdm120}
  hp_heat:     {url: *bus, unit_id: 5, profile: kamstrup-multical}
  direct_heat: {url: *bus, unit_id: 6, profile: kamstrup-multical}
  room_heat:   {url: *bus, unit_id: 7, profile: kamstrup-multical}
  tap_heat:    {url: *bus, unit_id: 8, profile: kamstrup-multical}
  controller:
    url: *bus
    unit_id: 9
    points:
      outdoor:     {table: input, address: 0, type: int16, scale: 0.01, unit: degC}
      room:        {table: input, address: 2, type: int16, scale: 0.01, unit: degC}
      tank_top:    {table: input, address: 4, type: int16, scale: 0.01, unit: degC}
      tank_bottom: {table: input, address: 6, type: int16, scale: 0.01, unit: degC}
      solar_flow:  {table: input, address: 8, type: float32, unit: l/min}
      solar_out:   {table: input, address: 10, type: int16, scale: 0.01, unit: degC}
      solar_in:    {table: input, address: 12, type: int16, scale: 0.01, unit: degC}
      gas_flow:    {table: input, address: 14, type: float32, unit: m3/h}
      gas_volume:  {table: input, address: 16, type: uint32, scale: 0.01, unit: m3}

plant:
  roof:  # unglazed PVT; its heat goes to the tank when it is warm enough, else to the heat pump's source
    type: pvt
    area: 48
    rated_power: 8.4 kW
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
    rated_power: 20 kW
    carrier: natural_gas
    fuel: controller.gas
    heating_value: 10.5 kWh/m3
    electricity: hp_power
    heat: hp_heat
  tank: {type: tank, t_top: controller.tank_top, t_bottom: controller.tank_bottom}
  heating: {type: heat_use, purpose: space_heating, heat: room_heat}
  taps: {type: heat_use, purpose: hot_water, heat: tap_heat}
  pumps: {type: load, part: system, electricity: pump_power}
  mains: {type: grid, electricity: main}
  rooms: {type: room, temperature: controller.room}

assessment:
  prices: {currency: EUR, electricity: 0.28, feed_in: 0.08, natural_gas: 0.11, oil: 0.12}
  baseline: {reference: {carrier: oil, efficiency: 0.78}, maintenance: 400}
  investment: {capex: 52000, maintenance: 400, discount_rate: 3 %, years: 25}
  targets: sunhorizon

web: {listen: "127.0.0.1:15128"}
simulation: {heat_load: 14 kW, hot_water: 22 kWh, household: 28 kWh}
