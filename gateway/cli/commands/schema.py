"""`sunledger schema`"""

import json


def command() -> None:
    """Print the site file's JSON Schema, for completion and checking in an editor."""
    from gateway.site.schema import site_schema

    print(json.dumps(site_schema(), indent=2))
