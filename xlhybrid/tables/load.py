"""Clean tables, in our own column names and units, read into a universe."""

import csv
import dataclasses
import datetime
import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from xlhybrid.credit.matrix import MigrationMatrix, prepare_matrix
from xlhybrid.errors import InputError
from xlhybrid.rates.curve import Curve, curve_from_svensson, curve_from_zero_rates
from xlhybrid.rates.daycount import DayCount
from xlhybrid.rockbottom.bond import Bond, MarginStep
from xlhybrid.rockbottom.settings import Settings
from xlhybrid.rockbottom.universe import FailedRow, Market, Universe

BUNDLED_MATRICES = ("moodys", "moodys-18", "moodys-2008", "sp", "basic-8", "thesis-implied")
BUNDLED_CURVES = ("ecb-2010-12-08", "ecb-2026-10-29")
_DATA = Path(__file__).parent.parent / "data"


def _rows(source: Any, folder: str, default: str) -> tuple[str, list[list[Any]]]:
    if isinstance(source, list) and len(source) == len(source[0]) == 1:
        source = source[0][0]
    if isinstance(source, list):
        return folder, source
    path = _DATA / folder / f"{source or default}.csv"
    path = path if path.exists() else Path(source)
    with path.open(encoding="utf-8-sig") as file:
        return path.stem, list(csv.reader(file))


def _records(rows: list[list[Any]]) -> list[dict[str, Any]]:
    header, *body = (row for row in rows if len(row) > 1)
    return [{k: v for k, v in zip(header, row, strict=True) if v not in (None, "")} for row in body]


def _value(name: str, cell: Any) -> Any:
    if name.endswith("date") or name in ("first_call", "first_reset", "maturity", "first_coupon"):
        return datetime.date.fromisoformat(str(cell)[:10])
    if name.endswith("index"):
        return int(cell.split("Y")[0]) if cell[0].isdigit() else 0
    if name == "cumulative":
        return str(cell).lower() in ("yes", "true")
    if name == "day_count":
        return DayCount(cell)
    try:
        return int(cell) if name == "frequency" else float(cell)
    except ValueError:
        return cell


def _bond(record: dict[str, Any]) -> Bond | FailedRow:
    terms = {name: _value(name, cell) for name, cell in record.items()}
    terms["coupon_rate"] = terms["coupon_pct"] / 100
    terms["reset_years"] = terms.get("reset_index")
    terms["steps"] = tuple(
        MarginStep(terms[f"step{n}_date"], terms[f"step{n}_margin_bp"], terms.get(f"step{n}_index"))
        for n in (1, 2)
        if f"step{n}_date" in terms
    )
    try:
        return Bond(**{f.name: terms[f.name] for f in dataclasses.fields(Bond) if f.name in terms})
    except InputError as error:
        return FailedRow(record["isin"], str(error))


def read_matrix(source: Any, *, allow_files: bool = True) -> MigrationMatrix:
    name, rows = _rows(source, "matrices", "moodys")
    body = [row for row in rows if len(row) > 1][1:]
    table = np.array([row[1:] for row in body], dtype=float) / 100
    withdrawn = table[:, -1] if table.shape[1] > len(body) + 1 else None
    is_fitted = any("fitted" in str(row[0]).lower() for row in rows if row)
    return prepare_matrix(
        name, [r[0] for r in body], table[:, : len(body) + 1], withdrawn, is_fitted=is_fitted
    )


def _curve(source: Any) -> Curve:
    name, rows = _rows(source, "curves", BUNDLED_CURVES[0])
    records = _records(rows)
    first = records[0]
    if "BETA0" in first:
        betas = [float(first[f"BETA{n}"]) / 100 for n in range(4)]
        curve = curve_from_svensson(name, betas, [float(first["TAU1"]), float(first["TAU2"])])
    else:
        years = [float(r["tenor"][:-1]) / (12 if r["tenor"][-1] == "M" else 1) for r in records]
        curve = curve_from_zero_rates(name, years, [float(r["zero_rate_pct"]) / 100 for r in records])
    return dataclasses.replace(curve, date=_value("date", first["date"]), currency=first.get("currency"))


@functools.cache
def _default() -> Universe:
    return load_universe("thesis")


def load_universe(
    bonds: Any = None,
    settings: Any = None,
    matrix: Any = None,
    curve: Any = None,
    quotes: Any = None,
    swap_curve: Any = None,
    *,
    overrides: Mapping[str, object] | None = None,
    allow_files: bool = True,
) -> Universe:
    if not (bonds or settings or matrix or curve or swap_curve or overrides):
        return _default()
    given = {row[0]: row[1] for row in _rows(settings, "", "")[1]} if settings else {}
    given.update(overrides or {})
    chosen = Settings(**{k: _value(k, v) for k, v in given.items() if k != "name" and v not in (None, "")})
    government = _curve(curve)
    assert government.date
    swaps = _curve(swap_curve) if swap_curve else None
    market = Market(chosen.date or government.date, chosen, read_matrix(matrix), government, swaps)
    return Universe(tuple(map(_bond, _records(_rows(bonds, "bonds", "thesis")[1]))), market)
