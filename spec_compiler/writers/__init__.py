"""A model as text: a Pyomo module, an LP or MPS file, a core spec or a formulation."""
