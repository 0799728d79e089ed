"""Rock-bottom spreads and structural prices for hybrid bonds.

The public Python API is what this module and `xlhybrid.structural` export. The spreadsheet functions are in
`xlhybrid.udfs`. Everything else is internal.
"""

from xlhybrid.api import Analysis, load, senior
from xlhybrid.errors import InputError
from xlhybrid.rockbottom.pricer import ModelPrice
from xlhybrid.rockbottom.screen import Valuation

__all__ = ["Analysis", "InputError", "ModelPrice", "Valuation", "load", "senior"]
__version__ = "0.1.0"
