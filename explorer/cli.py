"""The `analyticlc` command."""

import argparse
import errno
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_LOOPBACK = "127.0.0.1"
_EVERY_INTERFACE = "0.0.0.0"


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line."""
    options = _parser().parse_args(arguments)
    try:
        _serve(options.address, _free_port(options.address, options.port), options.browser)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            sys.exit(
                f"Port {options.port} is in use. Choose another with --port, or any free one with --port 0."
            )
        sys.exit(f"Cannot listen on {options.address}, port {options.port}: {error.strerror or error}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="analyticlc", description="Analytic models of interacting planets.")
    commands = parser.add_subparsers(required=True, dest="command")
    explore = commands.add_parser("explore", help="open the dashboard", allow_abbrev=False)
    explore.add_argument(
        "--port", type=_port, default=5006, metavar="N", help="default 5006; 0 takes any free one"
    )
    explore.add_argument("--no-browser", dest="browser", action="store_false", help="only print the address")
    explore.add_argument(
        "--address",
        type=lambda text: text.strip() or _LOOPBACK,  # to a socket, "" means every interface
        default=_LOOPBACK,
        metavar="HOST",
        help="this machine's name or IPv4 address, to let in anyone who can reach it (default: only you)",
    )
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port; it must be a number from 0 to 65535")
    return int(text)


def _free_port(address: str, port: int) -> int:
    """The port, once it has proved free. The server must know it beforehand, to check visitors' origins."""
    with socket.create_server((address, port)) as probe:
        return probe.getsockname()[1]


def _names(address: str) -> list[str]:
    """The host names under which a page may open a connection. The first is the one to show."""
    if address == _EVERY_INTERFACE:
        return ["localhost", _LOOPBACK, socket.gethostname().lower()]
    return [_LOOPBACK, "localhost"] if address in (_LOOPBACK, "localhost") else [address.lower()]


def _serve(address: str, port: int, browser: bool) -> None:
    from panel.io.application import build_single_handler_application
    from panel.io.server import get_server

    origins = [f"{name}:{port}" for name in _names(address)]
    app: Any = build_single_handler_application(str(Path(__file__).parent))  # as `panel serve` builds it
    server = get_server({"explorer": app}, port=port, address=address, websocket_origin=origins)
    server.start()
    url = f"http://{origins[0]}/explorer"
    print(f"The explorer is at {url}  (Ctrl+C stops it)", flush=True)
    if browser:  # some browsers keep the caller waiting until they close
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.io_loop.start()
