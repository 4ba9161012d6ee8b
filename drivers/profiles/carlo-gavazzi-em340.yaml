extends: carlo-gavazzi-em24-e1
model: EM340, ET340
sources: [volkszaehler/mbmd, victronenergy/dbus-cgwacs, Carlo Gavazzi EM300 Modbus protocol]
port: null
serial: 9600 8N1
checks:
  - {address: 0x1103, one_of: 1, otherwise: "the meter is not in measurement mode B, so export counts as import"}
match:
  - {address: 0x000B, one_of: [341, 345]}
