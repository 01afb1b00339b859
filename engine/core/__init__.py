"""What every analysis shares: its declaration, settings, result and progress reports."""
