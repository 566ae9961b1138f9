"""One refereed and scored match."""
