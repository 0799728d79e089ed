"""Files and ranges, read into validated bonds, quotes, matrices, curves and settings."""

from xlhybrid.tables.bundled import BUNDLED_CURVES, BUNDLED_MATRICES
from xlhybrid.tables.load import load_universe, read_matrix, read_targets, stored_tables
from xlhybrid.tables.settings import SETTING_DESCRIPTIONS
from xlhybrid.tables.sources import Source
from xlhybrid.tables.targets import Target

__all__ = [
    "BUNDLED_CURVES",
    "BUNDLED_MATRICES",
    "SETTING_DESCRIPTIONS",
    "Source",
    "Target",
    "load_universe",
    "read_matrix",
    "read_targets",
    "stored_tables",
]
