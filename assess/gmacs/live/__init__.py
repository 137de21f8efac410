"""Refit a St Matthew run from its input files. docs/models/smbkc-2024.md lists what is honoured."""

from assess.gmacs.live.comparison import Agreement, AgreementRow, agreement
from assess.gmacs.live.scenario import live_scenario

__all__ = ["Agreement", "AgreementRow", "agreement", "live_scenario"]
