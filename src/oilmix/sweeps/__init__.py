"""Sweeps and ensembles: many runs of a case of any kind."""
