extends: sunspec
maker: Fronius
model: inverters, GEN24 with its battery
sourcing: two sources agree; one for the GEN24's battery
sources: [evcc-io/evcc, victronenergy/dbus-fronius]
notes:
  - "Both the integer and the float setting work. With a battery, add `hybrid: true`."
match:
  - {address: 40004, type: text, length: 4, starts_with: Fronius}
