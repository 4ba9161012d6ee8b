extends: janitza-umg96rm
model: UMG 604
serial: null
identity:
  serial: {address: 10176, type: uint32}
