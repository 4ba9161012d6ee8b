# San Lorenzo, a detached house (technology package 4): PV, flat-plate collectors and a reversible air-to-water heat
# pump, with the old oil boiler as back-up.
# The technologies and the boundary are those of SunHorizon deliverable D2.4, tables 3, 33 and 34. Every size, price,
# collector parameter and meter is invented.
site: {id: san-lorenzo, timezone: Europe/Madrid, latitude: 43.02, longitude: -2.57, t_ambient: controller.outdoor}

devices:
  inverter:    {url: "modbus-tcp://127.0.0.1:15151", profile: sunspec}
  main:        {url: &bus "modbus-tcp://127.0.0.1:15150", unit_id: 1, profile: eastron-sdm630}
  sky:         {url: *bus, unit_id: 2, profile: kipp-zonen-smp}
  hp_power:    {url: *bus, unit_id: 3, profile: eastron-sdm120}
  pump_power:  {url: *bus, unit_id: 4, profile: eastron-sdm120}
  hp_heat:     {url: *bus, unit_id: 5, profile: kamstrup-multical}
  solar_heat:  {url: *bus, unit_id: 6, profile: kamstrup-multical}
  boiler_heat: {url: *bus, unit_id: 7, profile: kamstrup-multical}
  room_heat:   {url: *bus, unit_id: 8, profile: kamstrup-multical}
  tap_heat:    {url: *bus, unit_id: 9, profile: kamstrup-multical}
  room_cold:   {url: *bus, unit_id: 10, profile: kamstrup-multical}
  controller:
    url: *bus
    unit_id: 11
    points:
      outdoor:     {table: input, address: 0, type: int16, scale: 0.01, unit: degC}
      room:        {table: input, address: 2, type: int16, scale: 0.01, unit: degC}
      tank_top:    {table: input, address: 4, type: int16, scale: 0.01, unit: degC}
      tank_bottom: {table: input, address: 6, type: int16, scale: 0.01, unit: degC}
      cooling:     {table: input, address: 8, type: uint16}
      oil_flow:    {table: input, address: 10, type: float32, unit: m3/h}

plant:
  pv:
    type: pv
    area: 16
    rated_power: 3.2 kW
    tilt: 35
    azimuth: 180
    irradiance: sky
    t_ambient: controller.outdoor
    electricity: inverter
    electricity_dc: inverter.dc
    collector: {beta: -0.37 %/K, derate: 0.97}
  collectors:  # flat plates, in the same plane
    type: solar_thermal
    area: 5
    tilt: 35
    azimuth: 180
    irradiance: sky
    t_ambient: controller.outdoor
    heat: solar_heat
    fluid: {glycol: propylene, fraction: 0.4}
    collector: {eta0_b: 0.76, kd: 0.92, a1: 3.6, a2: 0.014, a5: 6500, k50: 0.93}
  hp:  # electric, reversible
    type: heat_pump
    source: air
    rated_power: 9 kW
    electricity: hp_power
    heat: hp_heat
    cold: reverse
    cooling: controller.cooling
  boiler: {type: boiler, carrier: oil, fuel: controller.oil_flow, heating_value: 10 kWh/l, heat: boiler_heat}
  tank: {type: tank, t_top: controller.tank_top, t_bottom: controller.tank_bottom}
  heating: {type: heat_use, purpose: space_heating, heat: room_heat}
  taps: {type: heat_use, purpose: hot_water, heat: tap_heat}
  cooling: {type: heat_use, purpose: cooling, cold: -room_cold}
  pumps: {type: load, part: system, electricity: pump_power}
  mains: {type: grid, electricity: main}
  rooms: {type: room, temperature: controller.room}

assessment:
  prices: {currency: EUR, electricity: 0.28, feed_in: 0.08, oil: 0.12}
  baseline: {reference: {carrier: oil, efficiency: 0.78, eer: 2.5}, maintenance: 250}
  investment: {capex: 21000, maintenance: 250, discount_rate: 3 %, years: 25}
  targets: sunhorizon

web: {listen: "127.0.0.1:15158"}
simulation: {heat_load: 7 kW}
