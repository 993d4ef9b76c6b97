"""Serve the page in app.py to this computer only: python examples/mesa_page/serve.py [--port 8765]

A plain `solara run` would report its use to Solara's makers, and fetch scripts from the internet.
"""

import argparse
import os
import sys
import warnings
from importlib.util import find_spec
from pathlib import Path

HOST = "127.0.0.1"
SOLARA = {
    "SOLARA_APP": str(Path(__file__).with_name("app.py")),
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    # In development, the page would load a frame from Solara's site.
    "SOLARA_MODE": "production",
    # The scripts come from the package solara-assets, and no address is left to fetch others from.
    "SOLARA_ASSETS_PROXY": "true",
    "SOLARA_ASSETS_CDN": "",
    "SOLARA_THEME_SHOW_BANNER": "false",
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Step through a run in the browser.")
    parser.add_argument("--port", type=int, default=8765)
    port = parser.parse_args().port
    if not 0 < port < 2**16:
        parser.error(f"--port is {port}. Give a number from 1 to 65535.")
    if not all(find_spec(name) for name in ("altair", "solara", "uvicorn")):
        sys.exit('The page needs the extra "viz". Install it: pip install -c constraints.txt ".[viz]"')

    import uvicorn

    os.environ.update(SOLARA)
    # Solara's advice on embedding a page in another site, and its complaint about Mesa 3.3's own code.
    warnings.filterwarnings("ignore", "Cookies with samesite|.*ComponentsView: `use_state`")
    print(f"Open http://{HOST}:{port} in a browser. Ctrl+C stops the server.", flush=True)
    uvicorn.run("solara.server.starlette:app", host=HOST, port=port, log_level="warning")
