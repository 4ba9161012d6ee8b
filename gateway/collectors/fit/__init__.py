"""Identifies a collector's parameters from field data (Task 60 B1, 2.2.2.5). The one place that uses numpy."""
