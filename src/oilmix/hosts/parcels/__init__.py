"""Oil as parcels, for particle models. Nothing here needs the host itself."""
