maker: Sontex
model: Supercal 531 with the RS-485 module
kind: heat_meter
sourcing: two sources agree on the addresses; one for the word order
sources: [openenergymonitor/emonhub]
serial: 19200 8E1
table: input
type: float32
word_order: low_first
settings:  # the meter has unit registers, but their codes are not known
  energy_unit:
    about: The unit of energy on the display.
    choices:
      kWh: {points: {energy: {unit: kWh}}}
      Wh: {points: {energy: {unit: Wh}}}
      MWh: {points: {energy: {unit: MWh}}}
      MJ: {points: {energy: {unit: MJ}}}
      GJ: {points: {energy: {unit: GJ}}}
      BTU: {points: {energy: {unit: BTU}}}
  power_unit:
    about: The unit of power on the display.
    choices:
      kW: {points: {power: {unit: kW}}}
      W: {points: {power: {unit: W}}}
  volume_unit:
    about: The unit of volume on the display.
    choices:
      m3: {points: {volume: {unit: m3}}}
      gal: {points: {volume: {unit: gal}}}
points:
  power: {address: 702}
  energy: {address: 102}
  flow: {address: 712, unit: m3/h}
  volume: {address: 302}
  t_supply: {address: 722, unit: degC}
  t_return: {address: 724, unit: degC}
