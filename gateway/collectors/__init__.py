"""What a collector should give: the sun, the light in its plane, and the thermal and electrical models."""
