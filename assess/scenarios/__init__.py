"""Where an id, a file or a folder becomes a Scenario or a Run."""
