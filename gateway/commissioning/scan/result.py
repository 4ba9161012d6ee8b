"""What a scan found. As JSON it is the input of `init`."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.scaling import Kind
from drivers.settings import Settings
from gateway.site.names import Name

Confidence = Literal["certain", "likely", "possible", "ambiguous", "unknown"]


class Node(Settings):
    """A variable of an OPC UA server."""

    node: str
    path: str
    value: float | None = None
    unit: str = ""


class Found(Settings):
    name: Name = "device"
    url: str
    unit_id: int | None = None
    secondary: str | None = None
    kind: Kind = "other"
    profile: str | None = None
    alternatives: list[str] = Field(default_factory=list)  # profiles that fit about as well
    confidence: Confidence = "unknown"
    reason: str = ""
    identity: dict[str, str] = Field(default_factory=dict)
    values: dict[str, float] = Field(default_factory=dict)
    options: dict[str, bool | str] = Field(default_factory=dict)  # further keys that its entry needs
    nodes: list[Node] = Field(default_factory=list)

    @property
    def address(self) -> str:
        if self.unit_id is not None:
            return f"unit {self.unit_id}"
        return f"secondary {self.secondary}" if self.secondary else "server"

    @property
    def title(self) -> str:
        if self.confidence == "ambiguous":
            return " or ".join([str(self.profile), *self.alternatives])
        make = " ".join(filter(None, (self.identity.get("maker"), self.identity.get("model"))))
        return self.profile or make or (f"{len(self.nodes)} variables" if self.nodes else "unknown device")


class Scan(Settings):
    devices: Annotated[list[Found], Field(max_length=1000)]
    notes: list[str] = Field(default_factory=list)
    complete: bool = True
