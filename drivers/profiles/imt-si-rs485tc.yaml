maker: IMT
model: Si-RS485TC
kind: irradiance
sourcing: two sources agree
sources: [IMT Si-RS485 Modbus specification, victronenergy/dbus-imt-si-rs485tc]
notes:
  - Wind and external temperature are options that read 0 when not fitted, so they are off until you enable them.
serial: 9600 8N1
table: input
settings:
  firmware:
    about: Older firmware has the cell temperature elsewhere.
    default: "1.53"
    choices:
      "1.53": {}
      "1.52": {points: {t_cell: {address: 5, type: uint16, scale: 0.1, offset: -100, unit: degC}}}
      older: {points: {t_cell: {address: 1, type: uint16, scale: 0.1, offset: -25, unit: degC}}}
points:
  irradiance: {address: 0, type: uint16, scale: 0.1, unit: W/m2}
  t_cell: {address: 7, type: int16, scale: 0.1, unit: degC}
  wind: {address: 3, type: uint16, scale: 0.1, unit: m/s, enabled: false}
  temperature: {address: 8, type: int16, scale: 0.1, unit: degC, enabled: false}
