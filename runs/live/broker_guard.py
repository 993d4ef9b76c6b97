"""Runs the NATS server for as long as standard input is open, and starts it again if it dies.

It is a script of its own, so that no server outlives a host that is killed.
"""

import os
import subprocess
import sys
import threading

_SECONDS_TO_STOP, _POLL = 5, 0.05


def guard(command: list[str]) -> int:
    host_is_gone = threading.Event()

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        host_is_gone.set()

    threading.Thread(target=watch, daemon=True).start()
    while True:
        server = subprocess.Popen(command, stdin=subprocess.DEVNULL)
        while server.poll() is None and not host_is_gone.wait(_POLL):
            pass
        if host_is_gone.is_set():
            server.terminate()
            try:
                return server.wait(_SECONDS_TO_STOP)
            except subprocess.TimeoutExpired:
                server.kill()
                return server.wait()
        # The server reports a bad address or certificate with 1. Anything else was done to it.
        if server.returncode == 1:
            return 1


if __name__ == "__main__":
    sys.exit(guard(sys.argv[1:]))
