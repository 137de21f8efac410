"""A dropped folder is one row, which is refitted by itself where it can be."""

import shutil

import pytest

from tests.assess.gmacs.invented import new_output
from tests.support.dashboard import ROOT
from tests.support.sharing import Client, TroubledServer, another_address

SIMULATED = ROOT / "data" / "simulated-gmacs"
INPUTS = {path.name: path.read_bytes() for path in SIMULATED.iterdir() if path.suffix != ".md"}
FOREIGN_OUTPUT = {"Gmacsall.out": new_output(stock="Simulated_crab").encode()}
RELEASED = ROOT / "tests" / "assess" / "workspace" / "fixtures" / "format_1_every_kind"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("importing")
    shutil.copytree(RELEASED / "workspace", folder / "home" / "workspace")
    with TroubledServer(folder, "--host", another_address()) as running:
        yield running


@pytest.fixture
def presenter(server):
    return Client(server.links[0])


def dropped(presenter, name, files):
    """The query that shows the run."""
    sent = [(f"{name}/{file}", content) for file, content in files.items()]
    key = presenter.act("import", files=sent).json()["patch"]["ref"]
    presenter.act("confirm-unit", key=key, unit="t").raise_for_status()
    return f"s={key}"


def test_inputs_alone_show_that_they_are_being_fitted(server, presenter):
    server.troubles.cue("hold", "live/")
    query = dropped(presenter, "unrun", INPUTS)
    waiting = presenter.draw(query)
    assert "Fitting unrun" in waiting.text() and waiting.ofl is None
    server.troubles.cue("hold", "nothing")
    assert "refitted here" in presenter.settle(query).text("decision")


def test_a_refit_that_is_not_the_analysts_run_waits_for_a_what_if(server, presenter):
    query = dropped(presenter, "mixed", INPUTS | FOREIGN_OUTPUT)
    fits = len(server.troubles.fits())
    for_viewer = Client(server.links[1]).draw(query)
    assert (for_viewer.ofl, for_viewer.status["busy"]) == ("12.00", False)
    assert len(server.troubles.fits()) == fits

    drawn = presenter.settle(query)
    assert drawn.ofl == "12.00" and "the analyst's output" in drawn.text("decision")
    assert "This is not the run in Gmacs's output" in drawn.text("banners")
    assert str(drawn.regions["scenarios"]).count("'Overlay mixed") == 1

    changed = presenter.settle(f"{query}&w.buffer=0.5")
    assert "12.00" not in changed.text("decision") and "50% buffer" in changed.text("decision")
    assert "starts from our refit of mixed" in changed.text("banners")


def test_a_run_that_cannot_be_refitted_stays_as_its_output_and_says_why(presenter):
    control = INPUTS["simulated.ctl"].replace(b"\n1 1 1 1  ", b"\n1 1 1 77 ", 1)
    query = dropped(presenter, "odd", INPUTS | FOREIGN_OUTPUT | {"simulated.ctl": control})
    drawn = presenter.settle(query)
    assert drawn.ofl == "12.00"
    for text in ("odd cannot be refitted. simulated.ctl, line 163", "likelihood type is 77"):
        assert text in drawn.text("banners")


@pytest.mark.parametrize("name", ["trawl_survey.csv", "my data/trawl_survey.csv"])
def test_a_dropped_table_is_loaded_as_data(presenter, name):
    table = (ROOT / "data" / "smbkc-2012" / "trawl_survey.csv").read_bytes()
    answer = presenter.act("import", files=[(name, table)])
    assert answer.json()["message"] == "These data are the same as the scenario's own."


def test_a_damaged_file_does_not_hide_the_fits_warning(server, presenter):
    damaged = server.home / "workspace" / "what-ifs" / "0badf11e.toml"
    damaged.write_text('name = "cut')
    notices = presenter.settle("s=smbkc-2012/base&w.weight.trawl_index=0").text("banners")
    damaged.unlink()
    assert notices.index("weakly determined") < notices.index(damaged.name)


def test_what_the_first_release_stored_opens(presenter):
    assert presenter.settle("s=import/2cfa048d82f0").ofl == "12,000"
    assert "Which unit?" in presenter.settle("s=import/e74b64519771").text("banners")
    saved = presenter.settle("s=saved/83dd4e44")
    tried = presenter.settle("s=live/6dd7b51d3444&w.gamma=0.5")
    assert saved.ofl == tried.ofl != presenter.settle("s=live/6dd7b51d3444").ofl
