"""Time and memory of reading bond tables, beside pandas merely loading the same files.

Run `python benchmarks/reading.py`. The bonds are invented.
"""

import csv
import datetime
import random
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
import xlsxwriter

from xlhybrid.errors import InputError
from xlhybrid.tables import load_universe, stored_tables

HEADER = [
    "ISIN", "Issuer", "Rating", "Cpn", "Next Call Date", "Reset Index", "Reset Spread", "Px Last", "Ccy",
    "Issue Date", "First Coupon Date", "Maturity", "Cpn Freq", "Day Count", "Sector",
]  # fmt: skip
FIRST_CALL = """
import time, numpy
start = time.perf_counter()
from xlhybrid.tables import load_universe
imported = time.perf_counter()
load_universe()
print(f"{1e3 * (imported - start):.0f} ms to import, {1e3 * (time.perf_counter() - imported):.1f} ms to read")
"""
# Linux only. A new process's ru_maxrss would start from this one's.
PEAK_MEMORY = """
import sys
from xlhybrid.tables import load_universe
load_universe(sys.argv[1])
print(next(int(line.split()[1]) // 1024 for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def vendor_rows(count: int) -> list[list[object]]:
    rng = random.Random(count)
    rows: list[list[object]] = [list(HEADER)]
    for n in range(count):
        issued = datetime.date(rng.randint(2018, 2026), rng.randint(1, 12), rng.randint(1, 28))
        call, first_coupon, maturity = (issued.replace(year=issued.year + years) for years in (10, 1, 60))
        rows.append([
            f"XS{n:010}", f"Issuer {n // 3}", rng.choice(["A-", "BBB+", "BBB *-"]), rng.randint(8, 64) / 8, call,
            "5Y swap", rng.randint(1500, 5000) / 10, rng.randint(8500, 11000) / 100, "EUR", issued, first_coupon,
            maturity, 1.0, "ACT/ACT", "Utilities",
        ])  # fmt: skip
    return rows


def write_german_csv(path: Path, rows: list[list[object]]) -> None:
    def spelled(cell: object) -> object:
        if isinstance(cell, datetime.date):
            return f"{cell:%d.%m.%Y}"
        return f"{cell:g}".replace(".", ",") if isinstance(cell, float) else cell

    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter=";").writerows(map(spelled, row) for row in rows)


def write_xlsx(path: Path, rows: list[list[object]]) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def best_seconds(work: Callable[[], object], repeat: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeat))


def in_new_process(code: str, *arguments: object) -> str:
    result = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True
    )
    return result.stdout.strip() or "n/a"


def refuse(path: Path) -> None:
    try:
        load_universe(path)
    except InputError:
        return
    raise AssertionError(f"{path.name} was not refused")


def time_ranges() -> None:
    print(f"Bundled data, first call: {in_new_process(FIRST_CALL)}")
    for count in (16, 500):
        tables = stored_tables(vendor_rows(count))
        # Excel passes dates with a time of day.
        ranges = [
            [
                [datetime.datetime(*c.timetuple()[:3]) if isinstance(c, datetime.date) else c for c in row]
                for row in rows
            ]
            for rows in tables.values()
        ]
        seconds = best_seconds(partial(load_universe, *ranges, allow_files=False), 100)
        print(f"{count} bonds and a workbook's other five tables, as ranges: {1e3 * seconds:.1f} ms")


def time_files(folder: Path) -> None:
    print(f"\n{'file':<12}{'seconds':>9}{'pandas':>9}{'peak MB':>9}")
    for suffix, write, peer, counts in (
        ("csv", write_german_csv, partial(pd.read_csv, sep=";", decimal=","), (1000, 10_000, 100_000)),
        ("xlsx", write_xlsx, pd.read_excel, (1000, 10_000)),
    ):
        for count in counts:
            path = folder / f"{count}.{suffix}"
            write(path, vendor_rows(count))
            ours, theirs = (
                best_seconds(partial(read, path), 1 + 2 * (count < 100_000)) for read in (load_universe, peer)
            )
            print(f"{path.name:<12}{ours:9.3f}{theirs:9.3f}{in_new_process(PEAK_MEMORY, path):>9}")
    write_german_csv(folder / "past.csv", vendor_rows(120_000))
    print(f"\nRefusing 120,000 rows: {best_seconds(partial(refuse, folder / 'past.csv'), 1):.2f} s")


if __name__ == "__main__":
    time_ranges()
    with tempfile.TemporaryDirectory() as scratch:
        time_files(Path(scratch))
