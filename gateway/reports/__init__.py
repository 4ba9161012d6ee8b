"""Reports for people and programs: terminal table, JSON, CSV and a printable page."""
