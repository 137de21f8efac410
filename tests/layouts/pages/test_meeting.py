import pytest

from assess.scenarios.library import Library
from assess.workspace import WhatIf, Workspace
from layouts.components.blocks import Notice, Table
from layouts.components.display import Display
from layouts.components.view import View
from layouts.pages import meeting
from layouts.pages.page import Page

BASE = "smbkc-2012/base"


@pytest.fixture
def workspace(empty_home):
    return Workspace()


def drawn(build, kind, **about):
    page = Page(shown=[], display=Display(), library=Library(), **about)
    return [block for block in build(page) if isinstance(block, kind)]


def test_a_meeting_whose_own_file_is_cut_short_keeps_its_record(workspace):
    for title, ofls in (("Spring meeting", [850]), ("Autumn meeting", [1400, 1700])):
        workspace.meeting.start_new(title)
        for ofl in ofls:
            workspace.meeting.log(WhatIf(base=BASE, settings={"n": ofl}), parent_ofl=1017, ofl=ofl)
    (workspace.folder / "meetings/0002.toml").write_text('format = 1\ntitle = "Autumn mee')
    assert workspace.meeting.titles() == {"0001": "Spring meeting", "0002": "Meeting 2"}
    (table,) = drawn(meeting.record, Table)
    assert sorted(table.frame["OFL after (t)"]) == [1400, 1700]
    (warning,) = drawn(meeting.record, Notice)
    assert "title of meeting 2" in warning.text
    assert drawn(meeting.record, Notice, view=View(options=(("meeting", "0001"),))) == []


@pytest.mark.parametrize("build", [meeting.agenda, meeting.saved])
def test_a_list_with_a_damaged_item_is_not_called_empty(build, workspace):
    workspace.agenda.add("?tab=status")
    workspace.what_ifs.save(WhatIf("Mine", base=BASE))
    for path in workspace.folder.rglob("*.toml"):
        path.write_bytes(path.read_bytes()[:-10])
    (for_viewer,) = drawn(build, Notice)
    assert "1 file could not be read" in for_viewer.text and not for_viewer.items
    (for_presenter,) = drawn(build, Notice, may_change=True)
    assert str(workspace.folder) in for_presenter.items[0]
