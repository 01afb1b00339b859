"""The parity bounds model, for a transport cost that is known."""
