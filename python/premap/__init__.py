"""Fixed request-to-resource mappings of least expected cost, from data frames, files or dicts.

`solve` runs a job on this machine, and `Client` talks to a server. Both give a `Plan`.
"""

from ._client import Client, Job, Route
from ._errors import Error, Fault
from ._form import Settings
from ._local import solve
from ._plan import Estimate, Plan
from ._progress import Progress

__all__ = ["Client", "Error", "Estimate", "Fault", "Job", "Plan", "Progress", "Route", "Settings", "solve"]
