"""Read a control file (*.ctl), in whichever of its five layouts it fits."""

from assess.data.errors import InputError
from assess.data.tokens import Tokens
from assess.gmacs.inputs import control_biology as biology
from assess.gmacs.inputs import control_fleets as fleets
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
CUT_SHORT = "Is it cut short?"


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
            return attempt.read(), attempt.rows.unmodeled
        except InputError as error:
            if attempt.recognized or CUT_SHORT in str(error):
                failures.append((tokens.position, str(error)))
    if not failures:
        raise InputError(
            f"{name} has none of the layouts of Gmacs 2.20.14 to 2.20.37. It is of another "
            "version or of another data file, or its first rows are damaged."
        )
    # Under a wrong layout reading soon fails, so only the complaint that came latest is true.
    complaint = max(failures)[1]
    if CUT_SHORT not in complaint:
        complaint += " If that line is right, a value before it is missing or is one too many."
    raise InputError(complaint)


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
        mature = biology.read_shares(rows, data, "mature")
        legal = biology.read_shares(rows, data, "legal")
        last_recruit_class = rows.tokens.integers(
            data.sexes, "the last class that receives recruits", 1, data.classes
        )
        functional_maturity = rows.switch("functional maturity")
        growth, molting, maturing = biology.read_growth(rows, data, self.peels)
        mortality = biology.read_mortality(rows, data)
        selectivity, retention = fleets.CurveReader(rows, data).read()
        indices = fleets.read_indices(rows, data)
        fishing = tuple(fleets.read_fishing(rows, fleet) for fleet in data.fleets)
        compositions, multipliers = fleets.read_compositions(rows, data)
        emphasis = fleets.read_emphasis(rows, data)
        if rows.number("the file") != 9999:
            raise rows.tokens.error("9999 should end the file here")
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

    def _check_first_row(self) -> None:
        """Look ahead: the layouts differ just before and within this row."""
        place, known = self.rows.tokens.position, len(self.rows.unmodeled)
        self.rows.row("log unfished recruitment", phase_first=self.rows.layout < 4)
        self.rows.tokens.position = place
        del self.rows.unmodeled[known:]
        self.recognized = True
