"""The site file's JSON Schema, made from the models that validate it.

It is for editors, and errs on the side of accepting: what needs names or units looked up is left to `check`.
"""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from drivers.file.settings import FileSettings
from drivers.mbus.settings import MbusSettings
from drivers.modbus.catalog import built_in_profiles
from drivers.modbus.profile import Profile
from drivers.mqtt.settings import MqttSettings
from drivers.opcua.settings import OpcuaSettings
from drivers.w1.settings import W1Settings
from gateway.site.model import SiteFile
from gateway.site.secrets import SECRET_KEYS

_Schema = dict[str, Any]

# By the pattern of the URL's scheme.
_DRIVERS: dict[str, type[BaseModel]] = {
    "modbus-(tcp|rtu|rtu-tcp)": Profile,
    "mbus(-tcp)?": MbusSettings,
    r"opc\.tcp": OpcuaSettings,
    "mqtts?": MqttSettings,
    "w1": W1Settings,
    "file": FileSettings,
}
_NAME = {"pattern": r"^[^\s.,:;/+#$\"'<>()\[\]{}]{1,64}$"}
_VARIABLE = {"type": "string", "pattern": r"\$\{"}
_PROFILE_PATH = {"type": "string", "pattern": r"/|\.[Yy][Aa]?[Mm][Ll]$|\$\{"}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def site_schema() -> _Schema:
    models: list[type[BaseModel]] = [SiteFile, *_DRIVERS.values()]
    refs, whole = models_json_schema([(model, "validation") for model in models])
    definitions: dict[str, _Schema] = whole["$defs"]

    def take(model: type[BaseModel]) -> _Schema:
        return definitions.pop(refs[model, "validation"]["$ref"].rpartition("/")[2])

    for definition in definitions.values():
        _as_written(definition)
    _short_forms(definitions)
    site, device = take(SiteFile), definitions["DeviceSettings"]
    device["allOf"] = []
    for pattern, model in _DRIVERS.items():
        keys = take(model)
        keys["properties"] |= device["properties"]
        chosen = {"properties": {"url": {"type": "string", "pattern": f"^{pattern}:"}}, "required": ["url"]}
        device["allOf"].append({"if": chosen, "then": _modbus(keys) if model is Profile else keys})
    for section in ("devices", "plant"):
        site["properties"][section]["propertyNames"] = _NAME
    site["title"] = "sunledger site file"
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **site, "$defs": definitions}


def _as_written(model: _Schema) -> None:
    """Widens a model's schema to what the loader takes."""
    if not (properties := model.get("properties")):
        return
    for secret in SECRET_KEYS:
        if secret in properties:
            properties[f"{secret}_file"] = {"type": "string", "description": f"A file that holds the {secret}."}
            model.setdefault("allOf", []).append({"not": {"required": [secret, f"{secret}_file"]}})
    for key, schema in properties.items():
        _widen(schema)
        if key not in model.get("required", ()):  # a key with no value counts as left out
            _allow(schema, {"type": "null"})


def _short_forms(definitions: dict[str, _Schema]) -> None:
    """The spellings that validators turn into the models' own."""
    _widen(definitions["Prices"]["additionalProperties"])
    _allow(definitions["Rate"], {"type": ["number", "string"]})
    for name in ("Factors", "Targets"):
        _allow(definitions[name], definitions[name]["properties"]["set"])
    _allow(definitions["FileSettings"]["properties"]["decimal"], {"enum": [".", ","]})
    definitions["Collector"]["additionalProperties"] = True  # data sheets spell its parameters in many ways


def _widen(schema: _Schema) -> None:
    schema.pop("title", None)
    schema.pop("discriminator", None)
    for ours, theirs in _BOUNDS.items():  # pydantic leaves them so where a validator comes first
        if ours in schema:
            schema[theirs] = schema.pop(ours)
    for inner in (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")):
        if isinstance(inner, dict):
            _widen(inner)
    match schema.get("type"):
        case "string" if not schema.keys() & {"enum", "const", "pattern"}:
            schema["type"] = ["string", "number"]
        case "integer" | "number" | "boolean":
            _allow(schema, _VARIABLE)
        case "array" if "items" in schema and "prefixItems" not in schema:
            _allow(schema, schema["items"])  # one item needs no brackets


def _allow(schema: _Schema, other: _Schema) -> None:
    if "anyOf" not in schema:
        kinds = {key: schema.pop(key) for key in list(schema) if key not in ("default", "description")}
        schema["anyOf"] = [kinds]
    if other not in schema["anyOf"]:
        schema["anyOf"].append(other)


def _modbus(keys: _Schema) -> _Schema:
    """A device may amend any key of its profile, and answers the profile's own questions."""
    files, properties = built_in_profiles(), keys["properties"]
    del properties["settings"], keys["additionalProperties"]
    properties["profile"] = {"anyOf": [{"enum": [file.name for file in files]}, _PROFILE_PATH]}
    _allow(properties["points"]["anyOf"][0]["additionalProperties"], {"type": "null"})
    rules = []
    for file in files:
        if settings := file.profile.settings:
            answers = {
                name: {"description": each.about, "examples": list(each.choices)} for name, each in settings.items()
            }
            properties.update({name: {} for name in answers if name not in properties})
            chosen = {"properties": {"profile": {"const": file.name}}, "required": ["profile"]}
            rules.append({"if": chosen, "then": {"properties": answers, "required": file.required_settings}})
    # A profile of the site's own may ask any question.
    own_file = {"properties": {"profile": _PROFILE_PATH}, "required": ["profile"]}
    rules.append({"if": own_file, "else": {"propertyNames": {"enum": list(properties)}}})
    return keys | {"allOf": rules, "anyOf": [{"required": ["profile"]}, {"required": ["points"]}]}
