"""The steady plume of a blowout."""
