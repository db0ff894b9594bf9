"""Each measure's name, unit, meaning and source, for tables, reports and docs."""

from stancekit.model.catalogue.measure import Measure, Section, format_value

__all__ = ["Measure", "Section", "format_value"]
