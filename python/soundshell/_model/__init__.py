"""From a bubble to today's spectrum."""
