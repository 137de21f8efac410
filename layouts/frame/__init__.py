"""The frame around the pages: scenario list, decision numbers, tabs and the what-if editor."""
