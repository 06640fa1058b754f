"""Checks of one release: its latest values, its implied seasonal factors and its revisions."""
