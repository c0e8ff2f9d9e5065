"""The compiled part of the sweeps."""
