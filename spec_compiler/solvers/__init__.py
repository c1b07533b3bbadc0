"""SCIP and HiGHS behind one protocol. Each runs in a process of its own."""
