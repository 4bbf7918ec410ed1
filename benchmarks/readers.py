"""Time and memory of the readers, to show that both are linear."""

import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx

import netdrift as nd
from benchmarks.timing import header, row

MEASURE = """
import sys, time
from netdrift import read_graph
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
before, start = peak(), time.perf_counter()
read_graph(sys.argv[1])
print(f"{time.perf_counter() - start:.1f} s, {(peak() - before) / 1e6:,.0f} MB")
"""


def readers() -> None:
    """Reading 100,000 and 1,000,000 edges in each format (Linux only)."""
    header("Format", "100,000 edges", "1,000,000 edges")
    graphs = [
        nx.gnm_random_graph(edges // 5, edges, seed=1, directed=True) for edges in (10**5, 10**6)
    ]
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("csv", "net", "json", "gml", "graphml", "gexf"):
            path, cells = Path(folder, f"graph.{suffix}"), []
            for graph in graphs:
                nd.write_graph(graph, path)
                cells.append(
                    subprocess.check_output(
                        [sys.executable, "-c", MEASURE, path], text=True
                    ).strip()
                )
            row(f".{suffix}", *cells)
