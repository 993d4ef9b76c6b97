"""The planners: the compiled search, the MIP and routed fleets, behind one `solve`."""
