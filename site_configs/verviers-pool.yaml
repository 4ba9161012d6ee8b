# Verviers, a swimming pool (technology package 2): PVT and a gas-driven heat pump heat the small pool, and nothing
# else.
# The technologies and the boundary are those of SunHorizon deliverable D2.4, tables 3, 33 and 34. Every size, price,
# collector parameter and meter is invented.
site: {id: verviers-pool, timezone: Europe/Brussels, latitude: 50.59, longitude: 5.87, t_ambient: controller.outdoor}

devices:
  inverter:    {url: "modbus-tcp://127.0.0.1:15171", profile: sunspec}
  main:        {url: &bus "modbus-tcp://127.0.0.1:15170", unit_id: 1, profile: eastron-sdm630}
  sky:         {url: *bus, unit_id: 2, profile: kipp-zonen-smp}
  hp_power:    {url: *bus, unit_id: 3, profile: eastron-sdm120}
  pump_power:  {url: *bus, unit_id: 4, profile: eastron-sdm120}
  hp_heat:     {url: *bus, unit_id: 5, profile: kamstrup-multical}
  direct_heat: {url: *bus, unit_id: 6, profile: kamstrup-multical}
  pool_heat:   {url: *bus, unit_id: 7, profile: kamstrup-multical}
  controller:
    url: *bus
    unit_id: 8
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
    area: 160
    rated_power: 28 kW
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
    rated_power: 40 kW
    carrier: natural_gas
    fuel: controller.gas
    heating_value: 10.5 kWh/m3
    electricity: hp_power
    heat: hp_heat
  tank: {type: tank, t_top: controller.tank_top, t_bottom: controller.tank_bottom}
  pool: {type: heat_use, purpose: pool, heat: pool_heat}
  pumps: {type: load, part: system, electricity: pump_power}
  mains: {type: grid, electricity: main}
  rooms: {type: room, temperature: controller.room, occupied: "daily 07:00-21:00"}

assessment:
  prices: {currency: EUR, electricity: 0.28, feed_in: 0.08, natural_gas: 0.11}
  baseline: {reference: {carrier: natural_gas, efficiency: 0.8}, maintenance: 1300}
  investment: {capex: 150000, maintenance: 1300, discount_rate: 3 %, years: 25}
  targets: sunhorizon_tertiary

web: {listen: "127.0.0.1:15178"}
simulation: {heat_load: 30 kW, household: 240 kWh}
