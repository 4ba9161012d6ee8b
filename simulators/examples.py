"""Finds the example sites, in an installed package or in a checkout."""

from pathlib import Path

from drivers.errors import InputError


def example_sites() -> dict[str, Path]:
    package = Path(__file__).parent
    folder = package / "site_configs" if (package / "site_configs").is_dir() else package.parent / "site_configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_site(name: str) -> Path:
    """A site file by its path, or an example by its name."""
    examples = example_sites()
    if name in examples and not Path(name).is_file():
        return examples[name]
    if Path(name).name != name or Path(name).suffix or Path(name).is_file():
        return Path(name)
    raise InputError(f"no site file or example is called {name[:80]!r}; the examples are {', '.join(examples)}")
