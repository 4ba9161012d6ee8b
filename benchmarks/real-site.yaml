# The real-shaped site of the benchmarks: ten devices and a full plant, all invented.
site: {id: real, timezone: Europe/Zurich, latitude: 47.0, longitude: 8.3, t_ambient: controller.outdoor}
poll: 5s

devices:
  inverter:      {url: "modbus-tcp://127.0.0.1:${INVERTER_PORT}", profile: sunspec}
  main:          {url: &bus "modbus-tcp://127.0.0.1:${BUS_PORT}", unit_id: 1, profile: eastron-sdm630}
  battery_power: {url: *bus, unit_id: 2, profile: eastron-sdm630}
  sky:           {url: *bus, unit_id: 3, profile: kipp-zonen-smp}
  hp_power:      {url: *bus, unit_id: 4, profile: eastron-sdm630}
  hp_heat:       {url: *bus, unit_id: 6, profile: kamstrup-multical}
  bore_out:      {url: *bus, unit_id: 8, profile: kamstrup-multical}
  room_heat:     {url: *bus, unit_id: 10, profile: kamstrup-multical}
  tap_heat:      {url: *bus, unit_id: 11, profile: kamstrup-multical}
  controller:
    url: *bus
    unit_id: 12
    points:
      outdoor:     {table: input, address: 0, type: int16, scale: 0.01, unit: degC}
      room:        {table: input, address: 2, type: int16, scale: 0.01, unit: degC}
      tank_top:    {table: input, address: 4, type: int16, scale: 0.01, unit: degC}
      tank_bottom: {table: input, address: 6, type: int16, scale: 0.01, unit: degC}
      solar_flow:  {table: input, address: 8, type: float32, unit: l/min}
      solar_out:   {table: input, address: 10, type: int16, scale: 0.01, unit: degC}
      solar_in:    {table: input, address: 12, type: int16, scale: 0.01, unit: degC}
      battery_soc: {table: input, address: 14, type: uint16, scale: 0.1, unit: "%"}

plant:
  roof:
    type: pvt
    area: 34
    rated_power: 6.4 kW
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
    collector: {eta0_hem: 0.55, a1: 10.8, a5: 15000, beta: -0.36 %/K, derate: 0.97}
  hp: {type: heat_pump, source: ground, rated_power: 8 kW, electricity: hp_power, heat: hp_heat}
  boreholes: {type: ground, heat: bore_out}
  tank: {type: tank, t_top: controller.tank_top, t_bottom: controller.tank_bottom}
  heating: {type: heat_use, purpose: space_heating, heat: room_heat}
  taps: {type: heat_use, purpose: hot_water, heat: tap_heat}
  battery: {type: battery, electricity: battery_power, soc: controller}
  mains: {type: grid, electricity: main}
  rooms: {type: room, temperature: controller.room}

assessment:
  prices: {currency: EUR, electricity: 0.28, feed_in: 0.08, natural_gas: 0.11}
  baseline: {reference: {carrier: natural_gas, efficiency: 0.8}, maintenance: 250}
  investment: {capex: 48000, maintenance: 250, discount_rate: 3 %, years: 25}
  targets: sunhorizon

simulation: {heat_load: 5.5 kW, battery_capacity: 8 kWh}
