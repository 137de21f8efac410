"""Refit a Gmacs run from its input files, and compare the refit with Gmacs's own output."""

from assess.gmacs.agreement import Agreement, AgreementRow, agreement
from assess.gmacs.scenario import live_scenario

__all__ = ["Agreement", "AgreementRow", "agreement", "live_scenario"]
