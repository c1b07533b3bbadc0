"""The steps of the search, one to a file. `schedule.py` puts them in order."""
