"""The model of the body: its proportions, its movement as the sensors show it, and the loads that follow."""

from stancekit.standing.body.proportions import Body, Proportions

__all__ = ["Body", "Proportions"]
