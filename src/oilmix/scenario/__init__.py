"""What the kinds of run share: forcing, schedule, releases, diagnostics and variables."""
