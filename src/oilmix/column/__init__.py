"""The standalone single-column driver and its diagnostics."""
