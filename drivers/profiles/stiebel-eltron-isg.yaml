maker: Stiebel Eltron
model: ISG with a WPM controller
kind: heat_pump
sourcing: two sources agree; one for today's counters, flow and faults
sources: [ThyMYthOS/python-stiebel-eltron, nymea/nymea-plugins-modbus, evcc-io/evcc]
notes:
  - It has counters in whole kWh and no power. Heat and electricity are the compressor's; the backup heater is apart.
port: 502
table: input
type: uint16
missing: {uint16: 0x8000, int16: 0x8000}
settings:
  totals:
    about: Whether the ISG's totals grow during the day (with_today) or only at midnight (without_today).
    choices:
      with_today:
        points:
          heat_energy: {sum: [_heating_kwh, _heating_mwh, _water_kwh, _water_mwh]}
          energy: {sum: [_heating_input_kwh, _heating_input_mwh, _water_input_kwh, _water_input_mwh]}
      without_today:
        points:
          _heating_today: {address: 3500, unit: kWh}
          _water_today: {address: 3503, unit: kWh}
          _heating_input_today: {address: 3510, unit: kWh}
          _water_input_today: {address: 3513, unit: kWh}
          heat_energy: {sum: [_heating_kwh, _heating_mwh, _water_kwh, _water_mwh, _heating_today, _water_today]}
          energy:
            sum: [_heating_input_kwh, _heating_input_mwh, _water_input_kwh, _water_input_mwh,
                  _heating_input_today, _water_input_today]
points:  # the manual's numbers less one
  _heating_kwh: {address: 3501, unit: kWh}
  _heating_mwh: {address: 3502, unit: MWh}
  _water_kwh: {address: 3504, unit: kWh}
  _water_mwh: {address: 3505, unit: MWh}
  _backup_heating_kwh: {address: 3506, unit: kWh}
  _backup_heating_mwh: {address: 3507, unit: MWh}
  _backup_water_kwh: {address: 3508, unit: kWh}
  _backup_water_mwh: {address: 3509, unit: MWh}
  _heating_input_kwh: {address: 3511, unit: kWh}
  _heating_input_mwh: {address: 3512, unit: MWh}
  _water_input_kwh: {address: 3514, unit: kWh}
  _water_input_mwh: {address: 3515, unit: MWh}
  backup_energy: {sum: [_backup_heating_kwh, _backup_heating_mwh, _backup_water_kwh, _backup_water_mwh]}
  t_outdoor: {address: 506, type: int16, scale: 0.1, unit: degC}
  t_supply: {address: 514, type: int16, scale: 0.1, unit: degC}
  t_return: {address: 515, type: int16, scale: 0.1, unit: degC}
  t_buffer: {address: 517, type: int16, scale: 0.1, unit: degC}
  t_hot_water: {address: 521, type: int16, scale: 0.1, unit: degC}
  flow: {address: 520, scale: 0.01, unit: l/min}
  state: {address: 2500}
  error: {address: 2506}
checks:
  - {address: 5001, none_of: [103, 104, 551], fatal: true, otherwise: "this is an LWZ unit, which has other registers"}
match:
  - {address: 5001, one_of: [390, 391, 449]}
