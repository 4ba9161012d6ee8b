# Berlin, two small houses (technology package 1): solar collectors beside a gas-driven heat pump.
# The technologies and the boundary are those of SunHorizon deliverable D2.4, tables 3, 33 and 34. Every size, price,
# collector parameter and meter is invented.
site: {id: berlin, timezone: Europe/Berlin, latitude: 52.52, longitude: 13.4, boundary: system, t_ambient: controller.outdoor}

devices:
  sky:        {url: &bus "modbus-tcp://127.0.0.1:15110", unit_id: 1, profile: kipp-zonen-smp}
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
    area: 12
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
  rooms: {type: room, temperature: controller.room}

assessment:
  prices: {currency: EUR, electricity: 0.28, natural_gas: 0.11}
  baseline: {reference: {carrier: natural_gas, efficiency: 0.8}, maintenance: 300}
  investment: {capex: 26000, maintenance: 300, discount_rate: 3 %, years: 25}
  targets: sunhorizon

web: {listen: "127.0.0.1:15118"}
simulation: {heat_load: 12 kW, hot_water: 12 kWh}
