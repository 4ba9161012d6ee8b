extends: sunspec-meter
maker: Fronius
model: Smart Meter, through the inverter
sourcing: two sources agree; one for the sign
notes:
  - Unit 200 behind a GEN24, 240 behind a Datamanager or Symo.
unit_id: 200
match:
  - {address: 40004, type: text, length: 4, starts_with: Fronius}
