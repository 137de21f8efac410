"""From a Scenario to a Run: derivatives, the search, standard errors, refits and batches."""
