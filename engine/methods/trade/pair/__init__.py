"""How often two markets traded: Tastan's switching model."""
