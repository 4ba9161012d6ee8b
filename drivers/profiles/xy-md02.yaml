maker: XY
model: MD02 room sensor
kind: sensor
sourcing: two sources agree
sources: [t-teja/Sensors, sellers' data sheets]
notes:
  - Look-alikes have the temperature at address 0; compare it with a thermometer.
serial: 9600 8N1
table: input
points:
  temperature: {address: 1, type: int16, scale: 0.1, unit: degC}
  humidity: {address: 2, type: uint16, scale: 0.1, unit: "%"}
