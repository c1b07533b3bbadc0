"""The Pyomo back end: from the core IR to the text of a stand-alone module."""
