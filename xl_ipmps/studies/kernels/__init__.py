"""Compiled code of the studies."""
