import os
import signal
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import settings

import netdrift as nd
from netdrift.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(autouse=True)
def _docstring_names(doctest_namespace):
    doctest_namespace.update(nd=nd, nx=nx, np=np)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture(autouse=True)
def _interruptible():
    """A shell starts background jobs with SIGINT ignored, and tests of Ctrl-C would never end."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def data():
    """Third-party files, which are not part of the project."""
    folder = Path(os.environ.get("NETDRIFT_DATA", Path(__file__).parents[1] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("set NETDRIFT_DATA to the folder of real data")
    return folder


@pytest.fixture
def graphs():
    return Path(__file__).parent / "graphs"


@pytest.fixture
def write(tmp_path):
    def write(content, name="file", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def run(capsys):
    """Run the command in this process, and return its standard output and error."""

    def run(*arguments, code=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        assert stop.value.code == code, captured.err
        return captured

    return run
