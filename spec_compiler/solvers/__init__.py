"""SCIP and HiGHS behind one protocol."""
