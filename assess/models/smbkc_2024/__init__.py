"""Today's St Matthew model, as a Gmacs run's own files state it. `assess.gmacs.live` reads them."""

from dataclasses import replace

from assess.modelling import Model
from assess.models.smbkc_2024.equations import equations
from assess.models.smbkc_2024.inputs import prepare
from assess.models.smbkc_2024.settings import LiveSettings
from assess.results.records import Note
from assess.results.run import Run


def _name_unheld_bounds(run: Run) -> Run:
    """One F deviation of each fleet follows from the others, so the search cannot bound it."""
    table = run.parameters
    estimate = table["estimate"].to_numpy()
    beyond = (estimate < table["lower"].to_numpy()) | (estimate > table["upper"].to_numpy())
    names = table["name"].to_numpy()[beyond & (table["status"].to_numpy() == "estimated")]
    if not len(names):
        return run
    text = f"The control file's bounds could not be kept for {', '.join(names)}."
    return replace(run, notes=(*run.notes, Note(text=text, level="warning")))


MODEL = Model(LiveSettings, prepare, equations, finish=_name_unheld_bounds)
