"""Large-eddy simulation of Langmuir turbulence with rising droplets (Yang et al. 2015)."""
