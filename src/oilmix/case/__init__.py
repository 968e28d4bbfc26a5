"""The schema of case files, and the built-in cases."""
