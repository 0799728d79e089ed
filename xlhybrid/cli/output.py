"""Results on standard output as a table, CSV or JSON; notes on standard error."""

import csv
import datetime
import io
import json
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence

import click

Row = Mapping[str, object]

# Excel takes a CSV field that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_VERDICT_STYLES = {"cheap": "green", "dear": "red"}
_DECIMALS_BY_SUFFIX = {"_bp": 1, "_pct": 3, "_price": 2, "_years": 2}
_HEADING_WIDTH = 9
_UNLIMITED_WIDTH = 10_000

format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="CSV and JSON are UTF-8, and their numbers are not rounded.",
)


def print_rows(rows: Sequence[Row], output_format: str, decimals: int | None = None) -> None:
    """`decimals` rounds a table's numbers where the column's name gives no unit."""
    if output_format == "table":
        _print_table(rows, decimals)
    elif output_format == "json":
        click.echo(json.dumps(list(rows), indent=1, default=datetime.date.isoformat, allow_nan=False))
    elif rows:
        click.echo(csv_bytes([list(rows[0]), *(list(row.values()) for row in rows)]), nl=False)


def print_notes(notes: Iterable[str], prefix: str = "Note") -> None:
    for note in dict.fromkeys(notes):
        click.echo(f"{prefix}: {_printable(note)}", err=True)


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """CSV that Excel opens with text as text, and with accents intact."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_as_csv_field(cell) for cell in row] for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to read UTF-8; other programs are happier without one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _as_csv_field(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def _printable(text: str) -> str:
    """Text without control characters, and within what a Windows code page can show."""
    encoding = sys.stdout.encoding or "utf-8"
    visible = "".join(character if character.isprintable() else " " for character in text)
    return visible.encode(encoding, "replace").decode(encoding)


def _shown(column: str, cell: object, decimals: int | None) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        decimals = next((n for suffix, n in _DECIMALS_BY_SUFFIX.items() if column.endswith(suffix)), decimals)
        return f"{cell:.6g}" if decimals is None else f"{cell:z.{decimals}f}"
    return _printable(str(cell))


def _print_table(rows: Sequence[Row], decimals: int | None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in rows[0] if rows else ():
        is_numeric = all(isinstance(row[column], int | float | None) for row in rows)
        heading = _printable(column)
        if is_numeric:
            heading = textwrap.fill(heading.replace("_", " "), _HEADING_WIDTH, break_long_words=False)
        table.add_column(Text(heading), justify="right" if is_numeric else "left", max_width=90)
    for row in rows:
        texts = [_shown(column, cell, decimals) for column, cell in row.items()]
        table.add_row(*(Text(text, style=_VERDICT_STYLES.get(text, "")) for text in texts))
    # A narrow terminal may wrap a line, but must never cut digits off a number.
    Console(width=_UNLIMITED_WIDTH).print(table)
