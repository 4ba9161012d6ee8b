maker: EKO
model: MS-80S, MS-60S
kind: irradiance
sourcing: two sources agree on irradiance, one of them for the MS-60S
sources: [EKO MS-60 and MS-80 manuals, a public MS-60S driver]
notes:
  - The unit id is the serial number's last two digits, and 100 for 00. It runs at 19200 baud, with 8E1 or 8N2.
  - Not for the MS-80M.
type: float32
points:
  irradiance: {address: 2, unit: W/m2}
  t_body: {address: 8, unit: degC}
  t_internal: {address: 22, unit: degC}
  internal_humidity: {address: 24, unit: "%"}
match:
  - {address: 0, one_of: 0x0110}
