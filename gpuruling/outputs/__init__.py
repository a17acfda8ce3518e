"""Answers and graphs as files, and as drawings."""
