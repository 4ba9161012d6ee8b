extends: sunspec
model: any meter with a unit id of its own
kind: electricity_meter
notes: []
match: []  # the marker does not tell a meter from an inverter
