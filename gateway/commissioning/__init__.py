"""From unknown wires to a proven site: `scan`, `init`, `watch` and `commission`. Nothing here writes to a device."""
