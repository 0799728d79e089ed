"""Spills a grid of prices from one batch."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from xlhybrid.errors import InputError
from xlhybrid.excel import cells
from xlhybrid.excel.declaration import Cells, failure
from xlhybrid.rockbottom.pricer import ModelPrice

Item = TypeVar("Item")


def spill_prices(
    arguments: Mapping[str, Cells],
    build: Callable[..., Item],
    price: Callable[[Sequence[Item]], Sequence[ModelPrice | InputError]],
    show: Callable[[ModelPrice], float],
) -> Cells:
    """Build an item from each cell's arguments, then price them all at once. A bad cell fails alone."""
    grid = cells.broadcast(arguments)
    rows: list[list[Any]] = [[None] * len(row) for row in grid]
    items: dict[tuple[int, int], Item] = {}
    for down, row in enumerate(grid):
        for across, cell_arguments in enumerate(row):
            try:
                items[down, across] = build(**cell_arguments)
            except InputError as error:
                rows[down][across] = failure(error)
    for (down, across), priced in zip(items, price(list(items.values())), strict=True):
        rows[down][across] = failure(priced) if isinstance(priced, InputError) else show(priced)
    return cells.spilled(rows)
