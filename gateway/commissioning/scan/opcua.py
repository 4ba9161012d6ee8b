"""Lists the variables of an OPC UA server."""

from pathlib import Path

from drivers.opcua.browse import Variable, browse
from drivers.opcua.session import DEFAULT_TIMEOUT
from drivers.opcua.settings import ServerSettings
from drivers.settings import validate
from gateway.commissioning.scan.result import Found, Node
from gateway.commissioning.scan.search import Progress, Search
from gateway.site.secrets import fill


async def scan_opcua(url: str, search: Search, progress: Progress) -> None:
    server = validate(ServerSettings, fill({**search.settings, "url": url}, Path(), read_secrets=True))

    def tell(variable: Variable) -> None:
        progress.status.show(f"{server.url}: {variable.path}")

    most, seconds = (20_000, 600) if search.thorough else (2000, 60)
    wait = search.timeout or DEFAULT_TIMEOUT
    listing = await browse(server, max_nodes=most, duration=seconds, timeout=wait, found=tell)
    if not listing.complete:
        progress.note(f"the browse stopped at its limit of {most} nodes or {seconds} s")
    options: dict[str, bool | str] = {
        key: str(Path(str(value)).absolute()) if key.endswith("_file") else str(value)
        for key, value in search.settings.items()
    }
    if "password" in options:  # the result is saved and printed
        options["password"] = "${PLC_PASSWORD}"
    nodes = [Node(node=each.node, path=each.path, value=each.value, unit=each.unit) for each in listing.variables]
    reason = "the server lists its variables"
    progress.found(Found(url=server.url, confidence="certain", reason=reason, options=options, nodes=nodes), server.url)
