"""The least that pymodbus and paho can do for the same job: poll, publish, store nothing.

python benchmarks/bare_loop.py BROKER_PORT METER_PORT...
"""

import asyncio
import json
import struct
import sys
import time

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from pymodbus.client import AsyncModbusTcpClient

NAMES = [f"p{number}" for number in range(20)]


async def poll(port: int, mqtt: Client) -> None:
    meter = AsyncModbusTcpClient("127.0.0.1", port=port)
    await meter.connect()
    while True:
        await asyncio.sleep(1 - time.time() % 1)
        reply = await meter.read_input_registers(0, count=40)
        values = dict(zip(NAMES, struct.unpack(">20f", struct.pack(">40H", *reply.registers)), strict=True))
        mqtt.publish(f"bare/device/{port}", json.dumps({"ts": time.time(), "values": values}), qos=1)


async def main(broker: int, *ports: int) -> None:
    mqtt = Client(CallbackAPIVersion.VERSION2)
    mqtt.connect("127.0.0.1", broker)
    mqtt.loop_start()
    await asyncio.gather(*(poll(port, mqtt) for port in ports))


if __name__ == "__main__":
    asyncio.run(main(*map(int, sys.argv[1:])))
