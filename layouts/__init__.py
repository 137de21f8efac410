"""What is seen: figures, tables, pages and reports. Runs go in; no statistic is computed here."""
