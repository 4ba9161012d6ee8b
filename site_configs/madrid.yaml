# Madrid, nine flats (technology package 4): PVT feeds a reversible brine-to-water heat pump.
# The technologies and the boundary are those of SunHorizon deliverable D2.4, tables 3, 33 and 34. Every size, price,
# collector parameter and meter is invented.
site: {id: madrid, timezone: Europe/Madrid, latitude: 40.42, longitude: -3.7, t_ambient: controller.outdoor}

devices:
  inverter:    {url: "modbus-tcp://127.0.0.1:15141", profile: sunspec}
  main:        {url: &bus "modbus-tcp://127.0.0.1:15140", unit_id: 1, profile: eastron-sdm630}
  sky:         {url: *bus, unit_id: 2, profile: kipp-zonen-smp}
  hp_power:    {url: *bus, unit_id: 3, profile: eastron-sdm630}
  pump_power:  {url: *bus, unit_id: 4, profile: eastron-sdm120}
  hp_heat:     {url: *bus, unit_id: 5, profile: kamstrup-multical}
  direct_heat: {url: *bus, unit_id: 6, profile: kamstrup-multical}
  room_heat:   {url: *bus, unit_id: 7, profile: kamstrup-multical}
  tap_heat:    {url: *bus, unit_id: 8, profile: kamstrup-multical}
  room_cold:   {url: *bus, unit_id: 9, profile: kamstrup-multical}
  controller:
    url: *bus
    unit_id: 10
    points:
      outdoor:     {table: input, address: 0, type: int16, scale: 0.01, unit: degC}
      room:        {table: input, address: 2, type: int16, scale: 0.01, unit: degC}
      tank_top:    {table: input, address: 4, type: int16, scale: 0.01, unit: degC}
      tank_bottom: {table: input, address: 6, type: int16, scale: 0.01, unit: degC}
      solar_flow:  {table: input, address: 8, type: float32, unit: l/min}
      solar_out:   {table: input, address: 10, type: int16, scale: 0.01, unit: degC}
      solar_in:    {table: input, address: 12, type: int16, scale: 0.01, unit: degC}
      cooling:     {table: input, address: 14, type: uint16}

plant:
  roof:  # unglazed PVT; its heat goes to the tank when it is warm enough, else to the heat pump's source
    type: pvt
    area: 62
    rated_power: 11 kW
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
  hp:  # electric, reversible
    type: heat_pump
    source: solar
    rated_power: 33 kW
    electricity: hp_power
    heat: hp_heat
    cold: reverse
    cooling: controller.cooling
  tank: {type: tank, t_top: controller.tank_top, t_bottom: controller.tank_bottom}
  heating: {type: heat_use, purpose: space_heating, heat: room_heat}
  taps: {type: heat_use, purpose: hot_water, heat: tap_heat}
  cooling: {type: heat_use, purpose: cooling, cold: -room_cold}
  pumps: {type: load, part: system, electricity: pump_power}
  mains: {type: grid, electricity: main}
  rooms: {type: room, temperature: controller.room}

assessment:
  prices: {currency: EUR, electricity: 0.28, feed_in: 0.08, natural_gas: 0.11}
  baseline: {reference: {carrier: natural_gas, efficiency: 0.8, eer: 2.5}, maintenance: 700}
  investment: {capex: 78000, maintenance: 700, discount_rate: 3 %, years: 25}
  targets: sunhorizon

web: {listen: "127.0.0.1:15148"}
simulation: {heat_load: 22 kW, hot_water: 45 kWh, household: 55 kWh}
