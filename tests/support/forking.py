"""Processes that start at once: they are forked from a fresh one that has done the slow imports."""

import multiprocessing
import os
import sys
from pathlib import Path
from unittest import mock


def quick_context():
    if sys.platform == "win32":
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload(["agent_process", "small_experiments", "dying"])
    # Python 3.11 does not hand its own path on to the server.
    path = os.pathsep.join(filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")]))
    with mock.patch.dict(os.environ, PYTHONPATH=path):
        forkserver.ensure_running()
    return multiprocessing.get_context("forkserver")
