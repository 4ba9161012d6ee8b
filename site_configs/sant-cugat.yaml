# Sant Cugat, a civic centre (technology package 3): solar collectors heat it, and drive an adsorption chiller in
# summer. Its own air-to-water heat pump covers the rest. It has no hot water.
# The technologies and the boundary are those of SunHorizon deliverable D2.4, tables 3, 33 and 34. Every size, price,
# collector parameter and meter is invented.
site: {id: sant-cugat, timezone: Europe/Madrid, latitude: 41.47, longitude: 2.08, boundary: system, t_ambient: controller.outdoor}

devices:
  sky:           {url: &bus "modbus-tcp://127.0.0.1:15130", unit_id: 1, profile: kipp-zonen-smp}
  hp_power:      {url: *bus, unit_id: 2, profile: eastron-sdm630}
  pump_power:    {url: *bus, unit_id: 3, profile: eastron-sdm120}
  hp_heat:       {url: *bus, unit_id: 4, profile: kamstrup-multical}
  room_heat:     {url: *bus, unit_id: 5, profile: kamstrup-multical}
  chiller_power: {url: *bus, unit_id: 6, profile: eastron-sdm120}
  drive_heat:    {url: *bus, unit_id: 7, profile: kamstrup-multical}
  chiller_cold:  {url: *bus, unit_id: 8, profile: kamstrup-multical}
  room_cold:     {url: *bus, unit_id: 9, profile: kamstrup-multical}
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
  collectors:  # high-vacuum flat plates
    type: solar_thermal
    area: 110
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
  chiller:  # adsorption, driven from the tank
    type: heat_pump
    rated_power: 25 kW
    drive_heat: drive_heat
    electricity: chiller_power
    cold: -chiller_cold
  hp:  # electric, reversible
    type: heat_pump
    source: air
    rated_power: 60 kW
    electricity: hp_power
    heat: hp_heat
    cold: reverse
    cooling: controller.cooling
  tank: {type: tank, t_top: controller.tank_top, t_bottom: controller.tank_bottom}
  heating: {type: heat_use, purpose: space_heating, heat: room_heat}
  cooling: {type: heat_use, purpose: cooling, cold: -room_cold}
  pumps: {type: load, part: system, electricity: pump_power}
  rooms: {type: room, temperature: controller.room, occupied: "mon-sat 09:00-21:00"}

assessment:
  prices: {currency: EUR, electricity: 0.28}
  baseline: {reference: {carrier: electricity, efficiency: 2.2, eer: 2.3}, maintenance: 900}
  investment: {capex: 95000, maintenance: 900, discount_rate: 3 %, years: 25}
  targets: sunhorizon_tertiary

web: {listen: "127.0.0.1:15138"}
simulation: {heat_load: 40 kW}
