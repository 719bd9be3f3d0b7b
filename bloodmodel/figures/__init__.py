"""Pure functions from plans to maps and charts, shared by the app and the briefing."""
