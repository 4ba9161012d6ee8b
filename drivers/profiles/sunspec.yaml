maker: SunSpec
model: any inverter, with its meters, strings and storage
kind: inverter
sourcing: model definitions checked against register recordings
sources: [pysunspec2, SolarEdge SunSpec technical note, evcc-io/evcc, victronenergy/dbus-fronius]
notes:
  - "With a battery, add `hybrid: true`. Until then power and energy are withheld, since they include its discharge."
  - The first chained meter is the channel grid, whatever it is wired to; the next are meter2 and meter3.
  - "Usual unit ids: SolarEdge and Fronius 1, Kostal 71, SMA 126."
if_silent: SolarEdge and Fronius are usually unit 1, Kostal 71 and SMA 126
port: 502
max_gap: 60
sunspec:
  bases: [40000, 0, 50000, 4096]
  makers:
    SolarEdge:
      meter_positive: export
      battery:
        bases: [57600, 57856, 58368]
        points:
          power: {address: 116, type: float32, word_order: low_first, scale: -1, unit: W}
          energy: {address: 118, type: uint64, word_order: low_first, unit: Wh, missing: 0xFFFFFFFFFFFFFFFF}
          energy_reverse: {address: 122, type: uint64, word_order: low_first, unit: Wh, missing: 0xFFFFFFFFFFFFFFFF}
          soc: {address: 132, type: float32, word_order: low_first, unit: "%", valid: [0, 100]}
    Fronius:
      zero_blocks: true
      storage_strings: true
match:
  - {address: 40000, type: text, length: 2, starts_with: SunS}
