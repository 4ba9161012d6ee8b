import contextlib
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import DeviceError, DeviceSpec, SettingError, w1
from drivers.w1.thermometer import decode
from simulators.servers.w1 import FAULTS
from tests.support.polling import attached, outcome, poll_until, served, serving

TOP, BOTTOM = "28-0316a2795eff", "28-00000a1b2c3d"


def kernel_text(pad, thousandths, verdict="YES"):
    return f"{pad} : crc={pad[-2:]} {verdict}\n{pad} t={thousandths}\n".encode()


WARM = kernel_text("63 01 4b 46 7f ff 0d 10 15", 22187)


def tank(folder):
    points = {"t_top": {"id": TOP}, "t_bottom": {"id": BOTTOM.upper(), "offset": -0.2}}
    return DeviceSpec("tank", "w1:bus", {"points": points}, poll=0.02, folder=folder)


def test_decoding():
    assert decode(WARM) == 22.187
    assert decode(kernel_text("5e ff 4b 46 7f ff 02 10 b6", -10125)) == -10.125
    assert decode(kernel_text("00 00 4b 46 7f ff 10 10 69", 0)) == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (kernel_text("50 05 4b 46 7f ff 0c 10 1c", 85000), "power-on"),
        (kernel_text("ff 07 4b 46 7f ff 01 10 2f", 127937), "range"),
        (kernel_text("63 01 4b 46 7f ff 0e 10 03", 22187, "NO"), "checksum"),
        (kernel_text("00 00 00 00 00 00 00 00 00", 0), "zeros"),
        (WARM[:-2], "complete"),
        (b"", "complete"),
    ],
)
def test_what_is_no_temperature(text, message):
    with pytest.raises(DeviceError, match=message):
        decode(text)


@given(st.integers(0, len(WARM)), st.integers(0, 5), st.binary(max_size=5))
def test_no_bytes_crash_the_decoder(place, removed, inserted):
    with contextlib.suppress(DeviceError):
        assert -55 <= decode(WARM[:place] + inserted + WARM[place + removed :]) <= 125


@pytest.mark.parametrize("fault", FAULTS)
async def test_a_faulty_sensor_is_missing_and_comes_back(tmp_path, fault):
    right = {"t_top": 55.5, "t_bottom": 30.05}
    simulated = served(tank(tmp_path), right)
    async with serving(simulated), attached(simulated.spec) as device:
        assert await device.read() == right
        simulated.faults[fault] = "t_top"
        seen = await poll_until(device, {"t_bottom": 30.05})
        simulated.faults[fault] = ""
        seen += await poll_until(device, TOP)
        simulated.faults.clear()
        seen += await poll_until(device, right)
    assert all(values.items() <= right.items() for values in seen)


async def test_a_stuck_read_is_given_up_and_its_late_value_discarded(tmp_path):
    file = tmp_path / TOP / "w1_slave"
    file.parent.mkdir()
    os.mkfifo(file)
    async with attached(DeviceSpec("room", f"w1://{tmp_path}/{TOP}", timeout=0.2)) as device:
        assert "no answer" in await outcome(device)
        assert "earlier reading" in await outcome(device)
        with file.open("wb") as stuck:
            file.unlink()
            file.write_bytes(WARM)
            stuck.write(kernel_text("5e ff 4b 46 7f ff 02 10 b6", -10125))
        assert await poll_until(device, {"temperature": 22.187}) == []


async def test_reading_writes_nothing(tmp_path):
    file = tmp_path / TOP / "w1_slave"
    file.parent.mkdir()
    file.write_bytes(WARM)
    os.utime(file, (0, 0))
    async with attached(DeviceSpec("room", f"w1:{tmp_path}/{TOP}")) as device:
        assert (await device.read(), await device.identify()) == ({"temperature": 22.187}, {"serial": TOP})
    assert (file.stat().st_mtime, list(file.parent.iterdir())) == (0, [file])


def test_a_bare_id_means_the_kernels_folder():
    for url in (f"w1:{TOP}", f"w1://{TOP}", f"w1:///sys/bus/w1/devices/{TOP}"):
        assert w1.describe(DeviceSpec("room", url)).address == "w1:/sys/bus/w1/devices"


@pytest.mark.parametrize(
    ("url", "options", "keys"),
    [
        ("w1:", {}, ("url",)),
        ("w1:28-123", {}, ("url",)),
        ("w1:", {"points": {"t": {"id": ".."}}}, ("points", "t", "id")),
    ],
)
def test_bad_settings_are_located(url, options, keys):
    with pytest.raises(SettingError) as error:
        w1.describe(DeviceSpec("room", url, options))
    assert error.value.keys == keys
