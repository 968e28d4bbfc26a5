"""Readers of forcing, profiles and oils, and writers of results."""
