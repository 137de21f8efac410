"""From a run folder's input files to a Scenario."""

from functools import partial
from typing import Any

from assess.data.errors import InputError, Unavailable
from assess.data.tokens import Tokens
from assess.gmacs.files import INPUTS, RunFiles
from assess.gmacs.inputs.datafile import DataFile, read_data_file
from assess.gmacs.live.control import ControlFile
from assess.gmacs.live.data import check_data, check_dimensions, index_series
from assess.gmacs.live.dataset import build_dataset, rows_beyond_the_end
from assess.gmacs.live.lacking import Lacking
from assess.gmacs.live.names import Names
from assess.gmacs.live.rows import RowReader
from assess.gmacs.live.switches import ReferenceOptions, read_reference_options, read_switches
from assess.gmacs.stocks import stock_name
from assess.modelling.scenario import Origin, Scenario
from assess.models.catalog import load_model
from assess.models.smbkc_2024.design import MORTALITY, TRAWL_CATCHABILITY
from assess.models.smbkc_2024.settings import LiveSettings
from assess.results.records import Note
from assess.settings.controls import apply_changes

_LAYOUT = "Only the layout of Gmacs 2.20.22 can be refitted."


def live_scenario(files: RunFiles, origin_id: str) -> Scenario:
    """The run as a model to fit. Its output, if it has one, is not looked at.

    Raises Unavailable, naming them, if it lacks an input file or uses options that we lack.
    """
    credit = _input_names(files)
    lacking = Lacking(files.name)

    def tokens(suffix: str) -> Tokens:
        return Tokens(files.files[credit[suffix]], credit[suffix])

    with lacking.reading():
        data = read_data_file(files.files[credit[".dat"]], credit[".dat"])
    check_dimensions(data, lacking)
    check_data(data, lacking)
    tables = [*data.catches, *index_series(data), *(c.samples for c in data.compositions)]
    if any(table.empty for table in tables):
        raise lacking.refusal()
    with lacking.reading(_LAYOUT):
        switches = read_switches(files)
        reference = read_reference_options(tokens(".prj"), data, lacking)
        names = Names(data, reference.directed)
        rows = RowReader(tokens(".ctl"), lacking, data.last_year, switches.last_phase)
        control = ControlFile(rows, data, names)
    dataset = build_dataset(data, control, reference, names, credit, lacking)
    lacking.refuse_if_any()

    notes = list(switches.notes)
    if beyond := rows_beyond_the_end(data, names):
        text = f"Rows after the data file's last year are not used: {', '.join(beyond)}."
        notes.append(Note(text=text, level="warning"))
    with lacking.reading():
        settings = apply_changes(
            LiveSettings(), _settings(data, control, reference, switches.peels)
        )
        origin = Origin(
            id=origin_id,
            model="smbkc_2024",
            stock=stock_name(switches.stock, *files.hints),
            description=f"{files.name}, refitted from its Gmacs input files",
            settings=settings,
            data_fingerprint=dataset.fingerprint,
            notes=tuple(notes),
            make_model=partial(load_model, "smbkc_2024"),
            dataset=dataset,
            input_files=files.input_files,
        )
        # Setting the data checks that the model can be made of them.
        return Scenario(origin, dataset, settings).with_data(dataset)


def _input_names(files: RunFiles) -> dict[str, str]:
    found = {suffix: name for suffix in INPUTS if (name := files.input(suffix))}
    if missing := [suffix for suffix in INPUTS if suffix not in found]:
        listed = [name for name in files.listed_inputs() if name.endswith(tuple(missing))]
        raise Unavailable(
            f"{files.name} cannot be refitted: that needs the run's own "
            f"{' and '.join(listed or missing)} beside its other files."
        )
    return found


def _settings(
    data: DataFile, control: ControlFile, reference: ReferenceOptions, peels: int
) -> dict[str, Any]:
    stated = {each.name: each for each in control.parameters}
    if len(stated) < len(control.parameters):
        raise InputError("Two blocks of one parameter begin in the same year.")
    whole = reference.b_msy_years == (data.first_year, data.last_year)
    settings = {
        "natural_mortality": stated[MORTALITY].start,
        "estimate_natural_mortality": stated[MORTALITY].estimated,
        "spike_years": [int(each.first_year) for each in control.parameters if each.is_spike],
        "last_year": data.last_year + 1 - peels if peels else None,
        "b_msy_years": None if whole else reference.b_msy_years,
        "gamma": reference.gamma,
        "buffer": reference.buffer,
    }
    if catchability := stated.get(TRAWL_CATCHABILITY):
        settings["trawl_catchability"] = catchability.start
        settings["estimate_trawl_catchability"] = catchability.estimated
    return settings
