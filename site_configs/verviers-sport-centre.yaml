# Verviers, a sports hall (technology package 1): solar collectors beside gas-driven heat pumps.
# The technologies and the boundary are those of SunHorizon deliverable D2.4, tables 3, 33 and 34. Every size, price,
# collector parameter and meter is invented.
site: {id: verviers-sport-centre, timezone: Europe/Brussels, latitude: 50.59, longitude: 5.86, boundary: system, t_ambient: controller.outdoor}

devices:
  sky:        {url: &bus "modbus-tcp://127.0.0.1:15160", unit_id: 1, profile: kipp-zonen-smp}
  hp_power:   {url: *bus, unit_id: 2, profile: eastron-sdm120}
  pump_power: {url: *bus, unit_id: 3, profile: eastron-sdm120}
  hp_heat:    {url: *bus, unit_id: 4, profile: kamstrup-multical}
  room_heat:  {url: *bus, unit_id: 5, profile: kamstrup-multical}
  tap_heat:   {url: *bus, unit_id: 6, profile: kamstrup-multical}
  controller:
    url: *bus
    unit_id: 7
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
  collectors:  # high-vacuum flat plates
    type: solar_thermal
    area: 120
    tilt: 35
    azimuth: 180
    irradiance: sky
    t_ambient: controller.outdoor
    heat:
      flow: controller.solar_flow
      t_supply: controller.solar_out
      t_return: controller.solar_in
      fluid: {glycol: propylene, fraction: 0.4}
    collector: {eta0_b: 0.73, kd: 0.95, a1: 0.6, a2: 0.006, a5: 15000, k50: 0.95}
  hp:  # gas-driven
    type: heat_pump
    source: air
    rated_power: 60 kW
    carrier: natural_gas
    fuel: controller.gas
    heating_value: 10.5 kWh/m3
    electricity: hp_power
    heat: hp_heat
  tank: {type: tank, t_top: controller.tank_top, t_bottom: controller.tank_bottom}
  heating: {type: heat_use, purpose: space_heating, heat: room_heat}
  taps: {type: heat_use, purpose: hot_water, heat: tap_heat}
  pumps: {type: load, part: system, electricity: pump_power}
  rooms: {type: room, temperature: controller.room, occupied: "daily 08:00-22:00"}

assessment:
  prices: {currency: EUR, electricity: 0.28, natural_gas: 0.11}
  baseline: {reference: {carrier: natural_gas, efficiency: 0.8}, maintenance: 1200}
  investment: {capex: 130000, maintenance: 1200, discount_rate: 3 %, years: 25}
  targets: sunhorizon_tertiary

web: {listen: "127.0.0.1:15168"}
simulation: {heat_load: 40 kW, hot_water: 150 kWh}
