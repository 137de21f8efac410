"""Read a control file (*.ctl), in whichever of its five layouts it fits."""

from assess.data.errors import InputError
from assess.data.tokens import EndsEarly, Tokens
from assess.gmacs.inputs import control_biology as biology
from assess.gmacs.inputs import control_fleets as fleets
from assess.gmacs.inputs.failures import END_OF_FILE, explained
from assess.gmacs.inputs.rows import RowReader
from assess.models.gmacs.inputs.control import Control
from assess.models.gmacs.inputs.data import DataFile

LAYOUTS = {
    1: "2.20.14",
    2: "2.20.15 to 2.20.28",
    3: "2.20.29 to 2.20.31",
    4: "2.20.32",
    5: "2.20.33 to 2.20.37",
}


def read_control_file(
    content: bytes, name: str, data: DataFile, peels: int = 0
) -> tuple[Control, list[str]]:
    """Read the file, and list the options in it that the model lacks.

    Version labels mislead, so its layout is the one under which it ends just where it should.
    """
    tokens = Tokens(content, name)
    failures = []
    for layout in LAYOUTS:
        tokens.position = 0
        attempt = _Attempt(RowReader(tokens, layout), data, peels)
        try:
            control = attempt.read()
        except InputError as error:
            failures.append((attempt.recognized, tokens.position, layout, attempt.cause(error)))
        else:
            return control, attempt.rows.unmodeled
    # Under a wrong layout reading soon fails, so only the complaint that came latest is true.
    recognized, position, layout, complaint = max(failures)
    other_cause = (
        "a value before it is missing or is one too many, or the file is not for these data "
        f"(sexes: {data.sexes}, size classes: {data.classes}, fleets: {len(data.fleets)}, "
        f"years: {data.first_year}-{data.last_year})"
    )
    if not recognized or layout == 1:
        other_cause += ", or it is of a Gmacs older than 2.20.14"
    explanation = explained(complaint, tokens, position, other_cause)
    if recognized or isinstance(explanation, EndsEarly):
        raise explanation
    raise InputError(
        f"{name} begins like no control file of Gmacs 2.20.14 to 2.20.37. "
        f"The nearest of their layouts stops here. {explanation}"
    )


class _Attempt:
    """One reading of the file, under one layout."""

    def __init__(self, rows: RowReader, data: DataFile, peels: int) -> None:
        self.rows, self.data, self.peels = rows, data, peels
        self.recognized = False  # Whether the general controls and the first row made sense.

    def read(self) -> Control:
        rows, data = self.rows, self.data
        rows.read_block_groups()
        if rows.layout >= 4:
            rows.read_treatments()
        general = biology.read_general(rows, data)
        self._check_first_row()
        core, initial = biology.read_core(rows, data, general.start)
        weights = biology.read_weights(rows, data)
        mature, legal, last_recruit_class = biology.read_maturity(rows, data, weights)
        functional_maturity = rows.switch("functional maturity")
        growth, molting, maturing = biology.read_growth(rows, data, self.peels)
        mortality = biology.read_mortality(rows, data)
        selectivity, retention = fleets.CurveReader(rows, data).read()
        indices = fleets.read_indices(rows, data)
        fishing = tuple(fleets.read_fishing(rows, fleet) for fleet in data.fleets)
        compositions, multipliers = fleets.read_compositions(rows, data)
        emphasis = fleets.read_emphasis(rows, data)
        rows.tokens.end_mark(END_OF_FILE, "the file")
        return Control(
            layout=rows.layout,
            block_groups=rows.groups,
            treatments=rows.treatments,
            general=general,
            core=core,
            initial=initial,
            weights=weights,
            mature=mature,
            legal=legal,
            last_recruit_class=last_recruit_class,
            functional_maturity=functional_maturity,
            growth=growth,
            molting=molting,
            maturing=maturing,
            mortality=mortality,
            selectivity=selectivity,
            retention=retention,
            indices=indices,
            fishing=fishing,
            compositions=compositions,
            sample_size_multipliers=multipliers,
            emphasis=emphasis,
        )

    def cause(self, error: InputError) -> InputError:
        """Where the rows stopped matching the lines, which is nearer to a slip than its effect."""
        if self.rows.out_of_step and self.recognized and not isinstance(error, EndsEarly):
            return InputError(f"{self.rows.out_of_step} Reading then fails at {error}")
        return error

    def _check_first_row(self) -> None:
        """Look ahead: the layouts differ just before and within this row."""
        place, known = self.rows.tokens.position, len(self.rows.unmodeled)
        self.rows.row("log unfished recruitment", phase_first=self.rows.layout < 4)
        self.rows.out_of_step = ""
        self.rows.tokens.position = place
        del self.rows.unmodeled[known:]
        self.recognized = True
