"""Moved to `dq_core.names`."""

from dq_core.names import as_ticker as as_ticker
from dq_core.names import loose_name as loose_name
from dq_core.names import match_names as match_names
