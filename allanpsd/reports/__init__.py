"""The reports and figures of results. They stand above what they show."""
