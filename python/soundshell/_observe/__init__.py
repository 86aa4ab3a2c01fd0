"""Who could see a spectrum."""
