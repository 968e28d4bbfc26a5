"""Column physics for oil in the upper ocean."""

__version__ = "0.1.0"
