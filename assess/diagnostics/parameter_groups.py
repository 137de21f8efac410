"""A model's parameters, grouped by the process that they describe."""

import re

from assess.modelling import Parameter
from assess.modelling.scenario import Scenario

# In the order in which an analyst would free them: first what any data determine.
GROUPS = {
    "scale": "Mean recruitment and initial numbers",
    "fishing": "Fishing mortality",
    "recruitment": "Recruitment",
    "sex_ratio": "Sex ratio of recruits",
    "catchability": "Catchability",
    "selectivity": "Selectivity and retention",
    "growth": "Growth and molting",
    "mortality": "Natural mortality",
    "variance": "Variances and sample sizes",
    "other": "Other parameters",
}
# For a parameter whose model gives it no role. The first that its name matches decides.
_NAME_PATTERNS = {
    "mortality": "mortality|spike",
    "selectivity": "selectivity|retention",
    "catchability": "catchability",
    "growth": "growth|mou?lt",
    "variance": "variance|added_cv|sigma",
    "fishing": "_f(_|$)",
    "scale": "initial|first_class|(mean|unfished)_(log_)?recruitment",
    "recruitment": "recruit",
    "sex_ratio": "male_share",
}


def group_of(parameter: Parameter) -> str:
    if parameter.role in GROUPS:
        return parameter.role
    matches = (group for group, words in _NAME_PATTERNS.items() if re.search(words, parameter.name))
    return next(matches, "other")


def estimated_by_group(scenario: Scenario) -> dict[str, list[str]]:
    """The names of the parameters that are not fixed, for each of GROUPS that has any."""
    problem = scenario.problem
    is_fixed = dict(zip(problem.names, problem.column("fixed") > 0, strict=True))
    groups: dict[str, list[str]] = {group: [] for group in GROUPS}
    for parameter in problem.parameters:
        groups[group_of(parameter)] += [
            name
            for name in parameter.names
            if not (is_fixed[name] or name in scenario.settings.fix)
        ]
    return {group: names for group, names in groups.items() if names}
