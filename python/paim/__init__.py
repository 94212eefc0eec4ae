"""PAIM from Python. The work is done by the `paim` command, which this package finds and talks to."""

from .episodes import Result, simulate
from .policy import Candidate, View, serve
from .process import InputError, PaimError
from .vehicle import Body, Command, Reading, Trip, Vehicle

__all__ = [
    "Body",
    "Candidate",
    "Command",
    "InputError",
    "PaimError",
    "Reading",
    "Result",
    "Trip",
    "Vehicle",
    "View",
    "serve",
    "simulate",
]
