"""The spreadsheet functions. Each is also a plain Python function.

Ranges arrive and leave as lists of rows. A cell that fails is text that starts with `#ERROR: `, which the
add-in shows as an Excel error.
"""

from xlhybrid.udfs.addin import *  # noqa: F403
from xlhybrid.udfs.check import *  # noqa: F403
from xlhybrid.udfs.rock_bottom import *  # noqa: F403
from xlhybrid.udfs.screen import *  # noqa: F403
from xlhybrid.udfs.senior import *  # noqa: F403
from xlhybrid.udfs.structural import *  # noqa: F403
