# SunHorizon's virtual case (technology package 5): solar collectors and a gas-driven heat pump give heat, and in
# summer drive an adsorption chiller. The place is invented too.
# The technologies are those of SunHorizon deliverable D2.4, section 3.6.1.5. Every size, price, collector parameter
# and meter is invented.
site: {id: virtual-tp5, timezone: Europe/Rome, latitude: 44.41, longitude: 8.93, boundary: system, t_ambient: controller.outdoor}

devices:
  sky:           {url: &bus "modbus-tcp://127.0.0.1:15190", unit_id: 1, profile: kipp-zonen-smp}
  hp_power:      {url: *bus, unit_id: 2, profile: eastron-sdm120}
  pump_power:    {url: *bus, unit_id: 3, profile: eastron-sdm120}
  hp_heat:       {url: *bus, unit_id: 4, profile: kamstrup-multical}
  room_heat:     {url: *bus, unit_id: 5, profile: kamstrup-multical}
  tap_heat:      {url: *bus, unit_id: 6, profile: kamstrup-multical}
  chiller_power: {url: *bus, unit_id: 7, profile: eastron-sdm120}
  drive_heat:    {url: *bus, unit_id: 8, profile: kamstrup-multical}
  chiller_cold:  {url: *bus, unit_id: 9, profile: kamstrup-multical}
  room_cold:     {url: *bus, unit_id: 10, profile: kamstrup-multical}
  controller:
    url: *bus
    unit_id: 11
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
    area: 50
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
    rated_power: 30 kW
    carrier: natural_gas
    fuel: controller.gas
    heating_value: 10.5 kWh/m3
    electricity: hp_power
    heat: hp_heat
  chiller:  # adsorption, driven from the tank
    type: heat_pump
    rated_power: 16 kW
    drive_heat: drive_heat
    electricity: chiller_power
    cold: -chiller_cold
  tank: {type: tank, t_top: controller.tank_top, t_bottom: controller.tank_bottom}
  heating: {type: heat_use, purpose: space_heating, heat: room_heat}
  taps: {type: heat_use, purpose: hot_water, heat: tap_heat}
  cooling: {type: heat_use, purpose: cooling, cold: -room_cold}
  pumps: {type: load, part: system, electricity: pump_power}
  rooms: {type: room, temperature: controller.room}

assessment:
  prices: {currency: EUR, electricity: 0.28, natural_gas: 0.11}
  baseline: {reference: {carrier: natural_gas, efficiency: 0.8, eer: 2.5}, maintenance: 800}
  investment: {capex: 82000, maintenance: 800, discount_rate: 3 %, years: 25}
  targets: sunhorizon

web: {listen: "127.0.0.1:15198"}
simulation: {heat_load: 20 kW, hot_water: 30 kWh}
