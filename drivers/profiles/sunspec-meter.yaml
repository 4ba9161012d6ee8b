extends: sunspec
model: any meter with a unit id of its own
kind: electricity_meter
notes: []
if_silent: a Fronius meter is unit 200 or 240, a Kostal one 71
match: []  # the marker does not tell a meter from an inverter
