"""A released import path. These names live in `assess.modelling.control_rule`."""

from assess.modelling.control_rule import (
    ALPHA,
    BETA,
    RuleSolution,
    maximum_abc,
    rule_share,
    solve_rule,
)

__all__ = ["ALPHA", "BETA", "RuleSolution", "maximum_abc", "rule_share", "solve_rule"]
