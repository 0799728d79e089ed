"""Files and ranges, read into validated bonds, quotes, matrices, curves and settings."""

from xlhybrid.tables.load import BUNDLED_CURVES, BUNDLED_MATRICES, load_universe, read_matrix

__all__ = ["BUNDLED_CURVES", "BUNDLED_MATRICES", "load_universe", "read_matrix"]
