"""The socket on which the dashboard listens, within what each operating system allows."""

import errno
import socket
import sys

from assess.data.errors import InputError

USUAL_PORT = 8050
PORTS_TRIED = 20
ANY_FREE_PORT = 0
RESERVED_PORT_ERRORS = (errno.EACCES, 10013)  # Windows sets ports aside for Hyper-V and WSL.
MAX_CONNECTIONS = 500  # A browser opens up to six, and Windows allows 512.
DESCRIPTORS_WANTED = 1024


def listen(host: str, port: int | None) -> socket.socket:
    """Listen on the port that was asked for, or else on the first free one."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    # Windows reserves ports by the hundred, so all the usual ones may be out of reach.
    usual = [*range(USUAL_PORT, USUAL_PORT + PORTS_TRIED), ANY_FREE_PORT]
    candidates = usual if port is None else [port]
    for candidate in candidates:
        try:
            return socket.create_server((host, candidate), family=family)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                problem = "is in use"
            elif error.errno in RESERVED_PORT_ERRORS:
                problem = "is reserved by the system"
            else:
                cause = str(error.strerror).partition(" (while")[0]
                raise InputError(f"Cannot listen on {host}, port {candidate}: {cause}.") from None
        except TypeError as error:  # The host's name cannot be encoded.
            raise InputError(f"Cannot listen on {host}, port {candidate}: {error}.") from None
    raise InputError(f"Port {candidates[0]} {problem}. Choose another with --port.")


def address_of(host: str, port: int) -> str:
    """Give the address by which others can reach a listening socket."""
    if host in ("", "0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def make_room_for_connections() -> int:
    """Raise this process's limit on open files if need be. Give the connections that it allows.

    macOS starts a process with 256. Half are left for the cache, the workers and uploads.
    """
    if sys.platform == "win32":
        return MAX_CONNECTIONS
    import resource

    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if allowed == resource.RLIM_INFINITY or allowed >= DESCRIPTORS_WANTED:
        return MAX_CONNECTIONS
    unlimited = ceiling == resource.RLIM_INFINITY
    wanted = DESCRIPTORS_WANTED if unlimited else min(DESCRIPTORS_WANTED, ceiling)
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, ceiling))
    except (OSError, ValueError):
        return allowed // 2
    return min(MAX_CONNECTIONS, wanted // 2)
