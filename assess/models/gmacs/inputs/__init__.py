"""What a Gmacs run's input files say, as records. `assess.gmacs.inputs` reads and writes them.

Numbers that refer to a fleet, a series, a season, a line or a block group count from 1, as in the
files, and 0 means "none". Tuples by sex have males first; by maturity, mature crab first.
"""
