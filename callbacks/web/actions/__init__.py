"""The requests that change something, by name. Only the presenter may make them."""

from collections.abc import Callable

from callbacks.web.actions import advice, fitting, importing, keeping, series, temperatures
from callbacks.web.actions.request import Reply, Request

ACTIONS: dict[str, Callable[[Request], Reply]] = {
    "refit": fitting.refit,
    "run": fitting.run_jobs,
    "cancel": fitting.cancel_jobs,
    "import": importing.import_files,
    "load-data": importing.load_data,
    "preview-series": series.preview_series,
    "edit-table": importing.edit_table,
    "confirm-unit": importing.confirm_unit,
    "set-stock": importing.set_stock,
    "remove-imports": importing.remove_all,
    "save": keeping.save,
    "rename": keeping.rename,
    "annotate": keeping.annotate,
    "remove": keeping.remove,
    "pin": keeping.pin,
    "move-pin": keeping.move_pin,
    "caption-pin": keeping.caption_pin,
    "remove-pin": keeping.remove_pin,
    "note-trial": keeping.note_trial,
    "new-meeting": keeping.new_meeting,
    "add-year": advice.add_year,
    "add-history": advice.add_history,
    "remove-year": advice.remove_year,
    "remove-assessment": advice.remove_assessment,
    "rate-risk": advice.rate_risk,
    "set-buffer": advice.set_buffer,
    "label-levels": advice.label_levels,
    "load-temperatures": temperatures.load_temperatures,
}
