extends: sunspec
maker: SolarEdge
model: inverters, with their meters and batteries
sourcing: two sources agree, checked against a recording; one for the PV share
sources: [SolarEdge SunSpec technical note, nmakel/solaredge_modbus, WillCodeForCats/solaredge-modbus-multi]
notes:
  - Modbus TCP is off at first, takes one client only, and is on port 1502 or 502.
  - "With a battery, add `hybrid: true`. There is then no pv_energy, since no counter holds PV alone."
port: 1502
serial: 115200 8N1
match:
  - {address: 40004, type: text, length: 5, starts_with: SolarEdge}
