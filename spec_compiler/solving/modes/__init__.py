"""The ways of solving that wrap a strategy: fixing, hedging, ranks and windows."""
