"""Edits of which data a run fits."""

from assess.models.gmacs.edits.data.added_survey import ADDED_SURVEY
from assess.models.gmacs.edits.data.first_year import FIRST_YEAR
from assess.models.gmacs.edits.data.ghost import GHOST
from assess.models.gmacs.edits.data.handling import HANDLING
from assess.models.gmacs.edits.data.males_only import MALES_ONLY
from assess.models.gmacs.edits.data.omitted_classes import OMITTED_CLASSES

# Those that add or rename sources come first, so that the others take the names that are on show.
DATA_EDITS = (ADDED_SURVEY, FIRST_YEAR, MALES_ONLY, OMITTED_CLASSES, HANDLING, GHOST)
