"""What the output omits and the input files beside it state: λ, the tier and the ABC."""

from dataclasses import dataclass
from itertools import groupby

from assess.data.errors import InputError
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs import read_inputs
from assess.gmacs.inputs.short_files import read_projection_file
from assess.gmacs.outputs.output import Output
from assess.gmacs.outputs.sample_sizes import StatedWeight
from assess.models.gmacs.inputs.control import Likelihood
from assess.results.records import ReferencePoints


@dataclass(frozen=True)
class _Dimensions:
    """The data file's, as the output gives them, so that a projection file can be read alone."""

    first_year: int
    last_year: int
    fleets: tuple[str, ...]


def stated_weights(files: RunFiles, output: Output) -> list[StatedWeight]:
    """For each fitted composition series in order; none if the control file cannot be read."""
    if files.input(".ctl") is None:
        return []
    try:
        inputs = read_inputs(files)
    except InputError as error:
        output.note(f"The control file is not used: {error}")
        return []
    if inputs.data.first_year != output.years[0]:
        output.note("The control file is not used: its data begin in another year.")
        return []
    weights = []
    for _, spliced in groupby(inputs.control.compositions, lambda each: each.splice_code):
        *_, last = spliced  # Of series that are joined end to end, the last one's options apply.
        is_dirichlet_multinomial = last.likelihood == Likelihood.DIRICHLET_MULTINOMIAL
        weights.append(StatedWeight(last.sample_size_factor, is_dirichlet_multinomial))
    return weights


def with_harvest_rule(points: ReferencePoints, files: RunFiles, output: Output) -> ReferencePoints:
    """Add the tier, buffer and ABC, if the run has an OFL and its projection file can be read."""
    if points.ofl is None:
        return points
    name, options = files.input(".prj"), None
    if name:
        last_year = output.data_last_year or output.last_year
        dimensions = _Dimensions(int(output.years[0]), last_year, output.fleets)
        try:
            options = read_projection_file(files.files[name], name, dimensions)
        except InputError as error:
            output.warn(f"The tier and ABC could not be read: {error}")
    if options is None:
        missing = "The tier, buffer and ABC are not in the output, but in the run's .prj file."
        return points.model_copy(update={"note": f"{points.note} {missing}"})
    stated = {
        "tier": f"{options.tier}{_level(points)}",
        "gamma": options.gamma if options.tier == 4 else None,
        "buffer": round(1 - options.abc_share, 10),
        "abc": options.abc_share * points.ofl,
        "note": f"{points.note} The tier and buffer are those of {name}.",
    }
    return points.model_copy(update=stated)


def _level(points: ReferencePoints) -> str:
    """The part of the control rule that applied: a above B_MSY, b on the slope, c closed."""
    if points.f_ofl == 0:
        return "c"
    if points.status is None:
        return ""
    return "a" if points.status > 1 else "b"
