maker: Apogee
model: SP-522
kind: irradiance
sourcing: one source for the address; the manual agrees on the rest
sources: [AlaminBantan/Rpi_modbus, Apogee SP-522 manual]
serial: 19200 8E1
points:
  irradiance: {address: 0, type: float32, unit: W/m2}
