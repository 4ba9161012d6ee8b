"""Writes a logger file and reads it back through the `file:` driver."""

from datetime import UTC, datetime, timedelta

from drivers import DeviceSpec
from drivers.file import Recording

POWER = {"power": {"column": "P", "unit": "W"}}


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


def stamps(start, minutes):
    """The stamps that many minutes after `start`."""
    return [datetime.fromisoformat(start) + timedelta(minutes=each) for each in minutes]


def table(times, values=None, header="time,P"):
    values = range(len(times)) if values is None else values
    return header + "\n" + "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))


class Replayed(list):
    """The readings of a recording."""

    def __init__(self, folder, name="log.csv", zone="UTC", **options):
        recording = Recording(
            DeviceSpec("log", f"file:{name}", {"points": POWER} | options, folder=folder, timezone=zone)
        )
        super().__init__(recording)
        self.notes = recording.notes
        self.times = [reading.time for reading in self]
        self.power = self.of("power")

    def of(self, point):
        return [reading.values.get(point) for reading in self]


def replay(folder, content, **options):
    (folder / "log.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return Replayed(folder, **options)
