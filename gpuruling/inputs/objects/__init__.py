"""Arrays, lists, and other libraries' tables and graphs."""
