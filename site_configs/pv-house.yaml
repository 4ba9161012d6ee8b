# The smallest useful site, all invented: an inverter and a grid meter give self-consumption and self-sufficiency.
site: {id: pv-house, timezone: Europe/Vienna, latitude: 47.07, longitude: 15.44}

devices:
  inverter: {url: "modbus-tcp://127.0.0.1:15101", profile: sunspec}
  main:     {url: "modbus-tcp://127.0.0.1:15100", profile: eastron-sdm630}

plant:
  roof:  {type: pv, rated_power: 5 kW, electricity: inverter}
  mains: {type: grid, electricity: main}

web: {listen: "127.0.0.1:15108"}
