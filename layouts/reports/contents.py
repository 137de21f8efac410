"""Which of the dashboard's panels each export includes, in order.

A panel's blocks are drawn with `page.interactive` false, and without their controls.
"""

# By tab. The diagnostics that have been run follow under their tab.
BRIEFING_PANELS = {
    "surveys": [
        "indices",
        "catches",
    ],
    "compositions": [
        "bubbles",
        "fits",
        "sizes",
        "qq",
    ],
    "population": [
        "abundance",
        "mortality",
        "selectivity",
    ],
    "diagnostics": [],
    "compare": [
        "settings",
        "parameters",
        "published",
    ],
    "harvest": [
        "risk",
        "history",
        "options",
        "fallback",
    ],
    "data": [
        "coverage",
    ],
    "meeting": [],
}

# The rest are pairs of tab and panel, and are left out where they have no chart or table.

# At the end of the tab's part of the briefing.
BRIEFING_PANELS_IF_ANY = [
    ("surveys", "qq"),
    ("population", "recruits"),
    ("population", "molting"),
    ("data", "economics"),
    ("compare", "past"),
    ("meeting", "risk"),
]

# Likewise, with a line that names the scenario in focus.
BRIEFING_PANELS_OF_FOCUS = [
    ("harvest", "strategy"),
]

# In all three exports, once for each run that has results.
ANALYSES_OF_EACH_RUN = [
    ("diagnostics", "freeing"),
    ("diagnostics", "variance"),
    ("harvest", "projections"),
    ("harvest", "per-recruit"),
    ("harvest", "areas"),
    ("harvest", "tac"),
    ("harvest", "rebuilding"),
]

# Their tables follow those of the runs in the Word report.
WORD_PANELS = [
    ("meeting", "risk"),
    ("compare", "past"),
    ("harvest", "fallback"),
]

# Each of their tables is a sheet of the workbook.
WORKBOOK_PANELS = [
    ("population", "recruits"),
    ("population", "molting"),
    ("data", "economics"),
    ("harvest", "risk"),
    ("harvest", "options"),
    ("meeting", "risk"),
    ("compare", "past"),
    ("harvest", "fallback"),
]
