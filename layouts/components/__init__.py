"""What pages are made of: blocks, controls, number formats and the view."""
