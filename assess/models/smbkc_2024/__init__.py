"""Today's St Matthew model, as a Gmacs run's own files state it. `assess.gmacs.live` reads them."""

from assess.modelling import Model
from assess.models.smbkc_2024.equations import equations
from assess.models.smbkc_2024.inputs import prepare
from assess.models.smbkc_2024.settings import LiveSettings

MODEL = Model(LiveSettings, prepare, equations)
