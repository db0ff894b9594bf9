"""Putting two sensors' recordings on one clock, by timestamps or by a shared tap.

Never by correlating the sway itself: that would erase the phase between trunk and leg, which is being measured.
"""
