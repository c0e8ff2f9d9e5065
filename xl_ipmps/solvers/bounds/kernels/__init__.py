"""The compiled parts of the Lagrangian bound, and the arrays that they work on."""
