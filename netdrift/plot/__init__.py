"""Figures. Each function takes ``ax=`` and returns it, and changes no global style."""

from netdrift.plot.charts import comparison, fit, null_model, scaling
from netdrift.plot.maps import edges, network
from netdrift.plot.pairs import heatmap, isolation_by_distance
from netdrift.plot.samples import consensus_times, genealogy, trajectories

__all__ = [
    "comparison",
    "consensus_times",
    "edges",
    "fit",
    "genealogy",
    "heatmap",
    "isolation_by_distance",
    "network",
    "null_model",
    "scaling",
    "trajectories",
]
