"""Tells which profile a Modbus unit has: by its identity registers, else by whose values make sense."""

import contextlib
from dataclasses import dataclass, field

from drivers import DeviceError, DeviceSpec
from drivers.link import LinkError
from drivers.modbus.bus import Bus, NoAnswerError, RefusedError, Unit
from drivers.modbus.catalog import ProfileFile, built_in_profiles, load_profile
from drivers.modbus.identity import matches
from drivers.modbus.mapped import MappedSource
from drivers.modbus.offer import offered_points
from drivers.modbus.profile import Profile
from drivers.modbus.setup import setup_of
from drivers.modbus.sunspec import SunSpecSource
from gateway.commissioning.scan.evidence import STRONG, evidence
from gateway.commissioning.scan.result import Confidence, Found

_PAUSE = 0.02  # s between requests on a serial line
_CLOSE = 0.8  # of the best score, for a profile to be a rival
_UNCONFIRMED = 0.75  # of its score, for a profile whose identity register says otherwise or is not there


class _Remembering(Unit):
    """Asks each question once, since many profiles ask the same."""

    def __init__(self, bus: Bus, unit_id: int, timeout: float) -> None:
        super().__init__(bus, unit_id, timeout, _PAUSE if bus.is_rtu else 0.0)
        self._answers: dict[tuple[str, int, int], bytes | DeviceError] = {}

    async def read(self, table: str, address: int, count: int) -> bytes:
        if (key := (table, address, count)) not in self._answers:
            try:
                self._answers[key] = await super().read(table, address, count)
            except (RefusedError, NoAnswerError) as error:
                self._answers[key] = error
                # Some devices meet an unknown register with silence, and then owe no reply.
                self.bus.owed.pop(self.unit_id, None)
                self.resting_until = float("-inf")
        if isinstance(answer := self._answers[key], DeviceError):
            raise answer
        return answer


@dataclass(slots=True)
class _Fit:
    file: ProfileFile
    score: float = 0.0
    values: dict[str, float] = field(default_factory=dict)
    source: MappedSource | SunSpecSource | None = None


async def identify(bus: Bus, url: str, unit_id: int, timeout: float, only: str | None = None) -> Found:
    """`only` tries that one profile. Raises LinkError."""
    unit = _Remembering(bus, unit_id, timeout)
    files = [load_profile(only)] if only else built_in_profiles()
    matching = [file for file in files if await _matches(unit, file.profile)]
    # The more registers a profile's match names, the more particular it is.
    named = sorted((each for each in matching if not each.profile.sunspec), key=lambda each: -len(each.profile.match))
    fits = [await _try(unit, file) for file in named]
    if fit := next((each for each in fits if each.score), None):
        return await _found(url, unit_id, fit, "certain", "its identity registers match, and its values make sense")
    if any(file.profile.sunspec for file in files) and (fit := await _sunspec(unit, matching)):
        return await _found(url, unit_id, fit, "certain", "it describes itself by SunSpec")
    others = [await _try(unit, file) for file in files if not file.profile.sunspec and file not in named]
    for each in others:
        if each.file.profile.match:
            each.score = each.score * _UNCONFIRMED if each.score >= STRONG else 0.0
    ranked = sorted((each for each in others if each.score), key=lambda each: -each.score)
    if fits and not (ranked and ranked[0].score >= STRONG):
        reason = "its identity registers match, but its values are all zero or make no sense"
        return await _found(url, unit_id, fits[0], "possible", reason)
    if not ranked:
        reason = "it answers, but no profile fits; look at its registers with `sunledger read --raw`"
        return Found(url=url, unit_id=unit_id, reason=reason)
    return await _by_values(url, unit_id, ranked)


async def _by_values(url: str, unit_id: int, ranked: list[_Fit]) -> Found:
    best = ranked[0]
    if rivals := [each.file.name for each in ranked[1:] if each.score >= _CLOSE * best.score]:
        found = await _found(
            url, unit_id, best, "ambiguous", "these fit about equally well; read the type off its label"
        )
        return found.model_copy(update={"alternatives": rivals})
    if best.score >= STRONG and not best.file.profile.match:
        return await _found(
            url, unit_id, best, "likely", "it does not tell its type, but its values fit this profile best"
        )
    return await _found(url, unit_id, best, "possible", "little speaks for this profile; compare with its label")


async def _matches(unit: Unit, profile: Profile) -> bool:
    try:
        return bool(await matches(unit, profile))
    except LinkError:
        raise
    except DeviceError:
        return False


async def _try(unit: Unit, file: ProfileFile) -> _Fit:
    """Settings that only the installer knows are at their first choice, except that each word order is tried."""
    settings = file.profile.settings
    first = {name: next(iter(settings[name].choices)) for name in file.required_settings}
    orders = [{"word_order": each} for each in settings["word_order"].choices] if "word_order" in first else [{}]
    best = _Fit(file)
    for order in orders:
        profile = setup_of(DeviceSpec("scan", "modbus-tcp:", {"profile": file.name, **first, **order})).profile
        source, points = MappedSource(unit, profile, lambda _: None), offered_points(profile)
        values = await _read(source) if await _has_first_register(unit, profile) else {}
        # A meter or a battery that is not fitted leaves its channel out.
        own = [name for name in points if not name.startswith(("grid_", "battery_", "pv_"))]
        score = evidence(values, points) if sum(name in values for name in own) >= 0.6 * len(own) else 0.0
        if score >= best.score:
            best = _Fit(file, score, values, source)
    return best


async def _has_first_register(unit: Unit, profile: Profile) -> bool:
    """One request rules most profiles out."""
    first = next(fields["value"] for point in profile.active_points.values() if (fields := profile.fields(point)))
    try:
        return bool(await unit.read(first.table, first.address, first.end - first.address))
    except LinkError:
        raise
    except DeviceError:
        return False


async def _read(source: MappedSource | SunSpecSource) -> dict[str, float]:
    try:
        return await source.read()
    except LinkError:
        raise
    except DeviceError:
        return {}


async def _sunspec(unit: Unit, matching: list[ProfileFile]) -> _Fit | None:
    profile = setup_of(DeviceSpec("scan", "modbus-tcp:", {"profile": "sunspec", "hybrid": "detect"})).profile
    source = SunSpecSource(unit, profile, lambda _: None)
    if not (values := await _read(source)):
        return None
    is_inverter = any(name == "state" or name.startswith(("dc_", "pv_")) for name in values)
    general = load_profile("sunspec" if is_inverter else "sunspec-meter")
    makers = (each for each in matching if each.profile.sunspec and each.name != "sunspec")
    return _Fit(
        next((each for each in makers if each.profile.kind == general.profile.kind), general), 1, values, source
    )


async def _found(url: str, unit_id: int, fit: _Fit, confidence: Confidence, reason: str) -> Found:
    identity: dict[str, str] = {}
    with contextlib.suppress(DeviceError):
        identity = await fit.source.identify() if fit.source else {}
    profile = fit.file.profile
    has_battery = bool(profile.sunspec) and any(name.startswith("battery_") for name in fit.values)
    return Found(
        url=url,
        unit_id=unit_id,
        kind=profile.kind,
        profile=fit.file.name,
        confidence=confidence,
        reason=reason,
        identity=identity,
        # Until the required settings are known, signs and units may be wrong.
        values={} if fit.file.required_settings else fit.values,
        options={"hybrid": True} if has_battery else {},
    )
