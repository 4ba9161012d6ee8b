"""The `simulate` and `demo` commands. `sunledger --help` loads this file, so the work is imported only when run."""

from gateway.cli.options import SitePath


def simulate(site: SitePath) -> None:
    """Serve a site's devices from a simulated plant, on loopback and pseudo-terminals."""
    from drivers import SunledgerError

    raise SunledgerError(f"{site} cannot be simulated: no device server is installed")


def demo() -> None:
    """Run simulated devices, a broker and the daemon together, on loopback."""
    from drivers import SunledgerError

    raise SunledgerError("the demo needs the daemon, which is not installed")
