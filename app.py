"""Crab Review's entry point: the command line, and the dashboard as a WSGI application.

Every worker process imports this file again, so it imports the rest only when it is called.
"""

import os
from wsgiref.types import WSGIApplication


def main() -> None:
    # The matrices are small: more threads only contend with the other workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from callbacks.cli import run_command_line

    run_command_line()


def create_app() -> WSGIApplication:
    """Make the dashboard for a WSGI server: `waitress-serve --call app:create_app`."""
    from callbacks.web.serving import wsgi_application

    return wsgi_application()


if __name__ == "__main__":
    main()
