"""Running tasks in worker processes, so that a server stays free while models are fitted."""
