"""Prints rows of text in aligned columns."""

from collections.abc import Sequence


def print_columns(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    cells = [["".join(filter(str.isprintable, cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
