"""Natural mortality, by size and year."""

import numpy as np
from casadi import DM, MX, exp, repmat, vertcat

from assess.models.gmacs.inputs.control import Mortality
from assess.models.gmacs.matrices import times_row
from assess.models.gmacs.parameters import Timed
from assess.models.gmacs.time_variation import Values


def natural_mortality(values: Values) -> list[MX]:
    """[class, year] for each line: by sex, and within that by maturity."""
    structure = values.structure
    bases: list[MX] = []  # By class, outside any block.
    rates: list[MX] = []
    for number, line in enumerate(structure.inputs.control.mortality):
        parameter = structure.parameters.mortality[number]
        if parameter is None:
            bases.append(bases[line.copy_of - 1])
            rates.append(rates[line.copy_of - 1])
            continue
        base = values[parameter.base]
        if line.relative_to:
            base = bases[line.relative_to - 1] * exp(base)
        base = _by_size(values, number, base)
        bases.append(base)
        if other := line.time_pattern_of:
            rates.append(rates[other - 1] * (base / bases[other - 1]))
        else:
            rate = _by_year(values, line, parameter, base)
            if parameter.deviations or parameter.coefficients:
                rate = times_row(rate, exp(values.log_factor(parameter)))
            rates.append(rate)
    return [values.given.mortality_by_size * rate for rate in rates]


def _by_size(values: Values, number: int, base: MX) -> MX:
    structure = values.structure
    line = structure.inputs.control.mortality[number]
    classes = np.arange(structure.inputs.data.classes) + 1
    base = base * DM.ones(len(classes))
    names = structure.parameters.mortality_by_size[number]
    for first_class, name in zip(line.size_breaks, names, strict=True):
        above = DM((classes >= first_class).astype(float))
        level = base * exp(values[name]) if line.relative_to else values[name]
        base = above * level + (1 - above) * base
    return base


def _by_year(values: Values, line: Mortality, parameter: Timed, by_size: MX) -> MX:
    blocks = values.blocks_by_year(line.variation.block_group)
    in_blocks = [values[name] for name in parameter.blocks]
    # Block 0 is a year outside all blocks.
    block_value = vertcat(MX(0), *in_blocks)[blocks, 0].T
    if line.variation.block_function:  # The values are log multipliers.
        return by_size @ exp(block_value)
    outside = DM([float(block == 0) for block in blocks]).T
    return by_size @ outside + repmat(block_value, by_size.numel(), 1)
