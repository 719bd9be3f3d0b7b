"""New earthquakes for a case: from a source and a magnitude to shaking, deaths and availability."""
