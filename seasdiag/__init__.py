"""Is this series seasonal?"""

__version__ = "0.1.0"
