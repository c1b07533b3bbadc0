"""Dates, calendars and the labels of periods."""
