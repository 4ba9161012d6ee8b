"""The memory that the page, InfluxDB and OPC UA each add to the real-shaped site."""

import subprocess
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from benchmarks.measuring import broker, watch
from benchmarks.real_site import simulating, write_site
from tests.support.databases import victoria_metrics
from tests.support.programs import SUNLEDGER, free_port, listening, running, wait_until

_PLC = 'devices:\n  plc: {url: "opc.tcp://127.0.0.1:%d", points: {temperature: {node: "ns=2;s=Hall", unit: degC}}}\n'


def run(folder: Path, seconds: float) -> bool:
    page = free_port()
    with broker(folder) as (port, _), victoria_metrics(folder) as database:
        plain = write_site(folder / "plain.yaml", port).read_text()
        variants = {
            "Modbus, ledger and MQTT": plain,
            "the page": f'{plain}web: {{listen: "127.0.0.1:{page}"}}\n',
            "InfluxDB": f'{plain}influxdb: {{url: "{database}", bucket: sites}}\n',
            "OPC UA": plain.replace("devices:\n", _PLC % free_port()),
        }
        (everything := folder / "served.yaml").write_text(variants["OPC UA"])
        peaks = []
        with simulating(everything):
            for number, (name, text) in enumerate(variants.items()):
                (site := folder / "site.yaml").write_text(text)
                command = (SUNLEDGER, "run", site, "--state-dir", folder / str(number))
                with running(*command, stderr=subprocess.DEVNULL) as daemon:
                    if name == "the page":
                        wait_until(lambda: listening(page), "the page")
                        time.sleep(2)
                        build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{page}/metrics").close()
                    peaks.append(watch(daemon, 5, seconds / 4).peak)
                print(f"  {name}: {peaks[-1]:.1f} MB" + (f", {peaks[-1] - peaks[0]:.1f} MB more" if number else ""))
    return True  # these figures have no target
