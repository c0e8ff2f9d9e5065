"""The list search's compiled parts. They allocate nothing, and work on the arrays of `records`."""
