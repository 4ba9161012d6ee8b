extends: eastron-sdm72
model: SDM72D-M-2
points:
  power_l1: {address: 12, unit: W}
  power_l2: {address: 14, unit: W}
  power_l3: {address: 16, unit: W}
  voltage_l1: {address: 0, unit: V}
  voltage_l2: {address: 2, unit: V}
  voltage_l3: {address: 4, unit: V}
  current_l1: {address: 6, unit: A}
  current_l2: {address: 8, unit: A}
  current_l3: {address: 10, unit: A}
  frequency: {address: 70, unit: Hz}
match:  # the manual's "0089" does not say its radix
  - {table: holding, address: 0xFC02, one_of: [0x0089, 89]}
